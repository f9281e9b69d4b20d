"""Slowness across an array of stations, and at one station from strain."""
