"""The keys of a scenario: what they are, how a file of them is loaded, and how they bear on each other."""
