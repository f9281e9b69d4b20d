"""The window. Panels send intents to the controller and draw what it publishes."""
