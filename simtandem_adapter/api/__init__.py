"""What `simtandem_adapter` exports, apart from the settings and the error."""
