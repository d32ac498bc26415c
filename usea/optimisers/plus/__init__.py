"""USEA+: its loop, its moves and its model. docs/usea-plus.md explains them."""
