"""Measurements behind the manual that are no sweeps. Each runs as `python -m scripts.measure.NAME`."""
