"""The parts of `tools/mutate.py`: the `faults`, which tests `reach` them, the `copy` they run in, and a `plugin`."""
