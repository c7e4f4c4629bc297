"""From identified ions to quantities. Nothing here knows a file or a design."""
