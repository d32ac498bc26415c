"""Numerical tools that several folders use: compiled loops, descents, distances and thread limits. Internal."""
