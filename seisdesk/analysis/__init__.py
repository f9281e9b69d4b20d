"""The analyses, from events and records to a summary. The window and the command line both call these."""
