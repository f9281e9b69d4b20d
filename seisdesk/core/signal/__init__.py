"""Work on sampled records."""
