"""Answer the questions that follow a run, from its evaluations alone, whichever optimiser chose them."""
