"""Observed weather, and lists of closures."""
