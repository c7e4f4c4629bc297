"""What a search found, ready to be written or joined with other runs."""
