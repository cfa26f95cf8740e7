"""The migration model protocol, and one module for each model of Koike (2008, section III).

Each model's docstring gives a cohort's size at the end of a period. `S` is the cohort at the start, and `s` its
survival ratio. From the base period come `S0`, the cohort then; `in` and `out`, its migrants; and `M[i, j]`, those from
region i to region j. `R` and `R0` are the cohort in all the other regions together.
"""
