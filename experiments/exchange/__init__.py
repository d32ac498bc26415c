"""Bring in results that others measured, and write ours in forms that other tools read."""
