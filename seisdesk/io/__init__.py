"""File formats, one module each, and the project store."""
