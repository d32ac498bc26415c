"""Turn what a user's function returns, or what a user tells, into outcomes."""
