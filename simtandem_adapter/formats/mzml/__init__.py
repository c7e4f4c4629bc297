"""mzML: event by event, and its usual spectra by columns."""
