"""What is to be solved, and what counts as best. Internal."""
