"""Turn what a program printed or wrote into an outcome."""
