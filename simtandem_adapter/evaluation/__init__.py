"""Comparing engines and runs, and simulating spectra."""
