"""Measures of how well a peptide explains a spectrum."""
