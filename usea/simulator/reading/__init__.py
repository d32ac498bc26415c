"""From what a program printed or wrote to an outcome."""
