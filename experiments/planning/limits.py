"""The largest plan that the harness takes. Each limit is far above the use that it is made for."""

MAX_DIM = 2_000
MAX_BUDGET = 1_000_000
MAX_TRACE_NUMBERS = 50_000_000  # dim × budget: a worker holds a run's points in memory, 400 MB at this size
MAX_RUNS = 1_000_000
MAX_JOBS = 10_000  # combinations of swept values
MAX_SEED = 2**32 - 1
MAX_WORKERS = 1_024
