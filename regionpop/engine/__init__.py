"""The cohort-component step. It sees arrays with the axes (..., sex, age, region), never files or frames."""
