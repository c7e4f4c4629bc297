"""One module for each format of spectra."""
