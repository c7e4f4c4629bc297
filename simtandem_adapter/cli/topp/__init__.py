"""The habits of a TOPP tool. Nothing here knows of peptides."""
