"""Measured curves, which a program's simulated ones are fitted to, from files as instruments write them."""
