"""The papers' scores: the distances, shared peaks and sequence tags."""
