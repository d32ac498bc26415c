"""Statistics of stored runs, and the paper's published values."""
