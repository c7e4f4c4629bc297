"""Masses, modifications, enzymes and fragment ions."""
