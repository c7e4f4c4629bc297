"""The executables, TOPP's habits, and the descriptors for workflow systems."""
