"""Target-decoy statistics: q-values, the fit of scores to labels, and protein groups."""
