"""Peer optimisers, one a file. Each has `solve(fun, bounds, budget, seed, **options)`."""
