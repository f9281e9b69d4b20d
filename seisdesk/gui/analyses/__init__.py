"""The analysis docks. Each is a set of pages, which are built when the dock first shows."""
