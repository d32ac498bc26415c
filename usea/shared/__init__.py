"""Checks, types and text helpers for every folder. Nothing here draws or prints. Internal."""
