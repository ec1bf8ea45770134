"""The local page: an editor of study files, served to this computer's browser alone."""
