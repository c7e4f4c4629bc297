"""Each hit's proteins, whether it is a decoy, and its q-values."""
