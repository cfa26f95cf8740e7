"""The keys of a scenario, and turning a scenario into the assumptions of each period."""
