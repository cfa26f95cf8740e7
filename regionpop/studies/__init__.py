"""Projections and what is computed from them, as labelled data."""
