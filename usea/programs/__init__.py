"""An external program as an objective, and the `usea-minimize` command. Internal."""
