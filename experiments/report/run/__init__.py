"""The page about one journal."""
