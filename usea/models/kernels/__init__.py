"""The kernel that the local models share: its terms, and the tuning of their weights."""
