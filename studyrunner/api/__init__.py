"""The Python interface. Import its names from `studyrunner` itself."""
