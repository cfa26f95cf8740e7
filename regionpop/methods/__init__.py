"""Demography on plain arrays: life tables, mortality, fertility, estimating transitions, and `auto`."""
