"""Keeps the analyses in step with the edits. Their modules are imported only when one is first shown."""
