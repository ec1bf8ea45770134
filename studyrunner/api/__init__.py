"""The Python interface. Import the public names from `studyrunner`."""
