"""The Catalogue workspace."""
