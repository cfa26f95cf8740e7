"""The model `auto` (damped net rate): past net migration, projected by a few rules that held in many countries.

docs/auto.md explains the rules, and `tools/fit_auto.py` fits their settings with each country left out.
"""
