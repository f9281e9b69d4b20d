"""The one owner of state: edits, undo and background work. It uses QtCore and no widgets."""
