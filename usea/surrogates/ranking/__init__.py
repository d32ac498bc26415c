"""Surrogates that learn only which points are better, and the regression that one of them is held against."""
