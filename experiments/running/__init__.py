"""Carry out a plan, each run in a child process, here or on a cluster."""
