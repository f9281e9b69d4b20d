"""Single-event location and its posterior."""
