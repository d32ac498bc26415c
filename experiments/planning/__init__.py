"""From a command line to a checked list of runs, and what they will cost."""
