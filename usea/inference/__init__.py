"""What the evaluations show, whichever optimiser chose them: the best point, its error, a fit's errors. Internal."""
