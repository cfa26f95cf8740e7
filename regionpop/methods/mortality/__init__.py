"""Projecting death rates. Arrays have the axes (year, age) or (sex, year, age)."""
