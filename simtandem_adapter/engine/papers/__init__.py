"""The published methods: the papers' scores, the M-tree and the self-organising map."""
