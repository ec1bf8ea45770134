"""The sampling error of a fit: the bootstrap, parameter draws and confidence bounds."""
