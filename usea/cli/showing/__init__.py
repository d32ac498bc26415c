"""What `usea-minimize` shows: its progress, its result, a front and a plot."""
