"""Fragment intensities and retention times from a sequence."""
