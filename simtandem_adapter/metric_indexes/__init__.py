"""The papers' candidate filters, which index theoretical spectra by their distances."""
