"""Searches that list connected sets, with a bound of nanoseconds at each step."""
