"""An experiment in other programs' formats."""
