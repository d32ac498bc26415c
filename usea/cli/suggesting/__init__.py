"""`usea-minimize --suggest`: evaluations that a person or a queue makes, while USEA does not run."""
