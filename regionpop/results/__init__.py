"""A labelled result, its record, and what is computed from one."""
