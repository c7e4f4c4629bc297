"""CompareOptions engines and runs, and simulating spectra."""
