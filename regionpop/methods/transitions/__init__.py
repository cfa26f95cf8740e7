"""Transitions between regions, from whatever data there is."""
