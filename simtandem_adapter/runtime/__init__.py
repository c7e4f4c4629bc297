"""Compiling, threads, and reading and writing files safely. Nothing here knows of peptides."""
