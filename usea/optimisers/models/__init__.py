"""The models of USEA+, which predict outputs and their uncertainty."""
