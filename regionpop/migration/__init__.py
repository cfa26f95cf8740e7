"""The migration model protocol, and one module for each model of Koike (2008, section III)."""
