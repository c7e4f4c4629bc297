"""OpenMS's format for identifications."""
