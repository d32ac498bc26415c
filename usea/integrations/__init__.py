"""USEA+ behind other libraries' interfaces. Internal: users import these from `usea`."""
