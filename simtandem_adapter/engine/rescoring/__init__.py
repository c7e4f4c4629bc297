"""Everything that a run teaches about itself."""
