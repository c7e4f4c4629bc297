"""From files to spectra, proteins and tables. No reader knows a result."""
