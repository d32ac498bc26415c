"""The ask/tell optimisers. Internal: users import them from `usea`."""
