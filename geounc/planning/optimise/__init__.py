"""Finds the least field time that meets the tolerances."""
