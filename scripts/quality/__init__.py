"""Statistical claims about the optimisers, which one seed cannot show. `__main__` checks them."""
