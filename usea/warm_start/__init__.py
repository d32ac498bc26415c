"""Read earlier evaluations, from which a run starts. Internal."""
