"""Estimating and extrapolating the rates that the engine needs."""
