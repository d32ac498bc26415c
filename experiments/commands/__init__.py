"""The entry points of `usea`, `usea-report` and `usea-minimize`."""
