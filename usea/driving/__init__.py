"""`minimize`: evaluating the objective, workers, and what ends a run. Internal."""
