"""Run the evaluations: which one is next, where it runs, and what Ctrl-C does."""
