"""An external program as an objective: its inputs, its folder and its process."""
