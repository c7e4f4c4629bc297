"""One search function, and what sets it up from the settings."""
