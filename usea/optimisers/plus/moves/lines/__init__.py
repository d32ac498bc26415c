"""Global searches along each axis, for a function that has shown itself to be a sum of one term for each variable."""

from .move import Lines

__all__ = ["Lines"]
