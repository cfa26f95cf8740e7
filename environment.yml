# Python and regionpop in one step, for a computer that has no Python. docs/install.md says how to use it.
name: regionpop
channels:
  - conda-forge
dependencies:
  - python=3.12
  - pip
  - pip:
      - .
