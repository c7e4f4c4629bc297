"""Many runs: their design, their searches, and one answer for all."""
