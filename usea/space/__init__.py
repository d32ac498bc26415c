"""The search space: its variables, the map to the unit cube, and start designs. Internal."""
