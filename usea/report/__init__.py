"""The page about one run, and the plots that the commands share. Internal."""
