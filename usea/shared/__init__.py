"""Helpers for every room, the baselines and the harness. Internal: nothing here is promised to users."""
