"""One module or folder for each file format, to read it and to write it."""
