"""Which proteins changed: linear models with moderated variances, as in limma."""
