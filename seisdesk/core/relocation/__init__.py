"""Relocating a whole catalogue, and learning the crust from it."""
