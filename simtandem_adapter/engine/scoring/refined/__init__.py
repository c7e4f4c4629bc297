"""The default score: peaks → expected ions → features → odds, with its weights."""
