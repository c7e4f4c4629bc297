"""mzIdentML, the standard format for identifications."""
