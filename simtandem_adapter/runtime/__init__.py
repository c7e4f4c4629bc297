"""Compiling, threads, memory and progress. Nothing here knows of peptides."""
