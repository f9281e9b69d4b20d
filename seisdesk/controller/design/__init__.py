"""Planning a network."""
