"""The version of this release."""

__version__ = "1.5.0"
