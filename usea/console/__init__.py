"""What the three commands share: help texts, short errors and exit codes. Internal."""
