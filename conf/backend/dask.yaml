name: dask
address: null  # of a running scheduler
cluster: null  # or a cluster to start, as in slurm.yaml; with neither, n_jobs workers start on this machine
jobs: 1  # batch jobs to ask a dask-jobqueue cluster for
