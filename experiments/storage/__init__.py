"""What identifies a run, and the files that keep it."""
