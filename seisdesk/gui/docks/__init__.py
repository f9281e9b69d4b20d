"""The result docks, one module each."""
