"""The numerics. Nothing here knows Qt or reads a file."""
