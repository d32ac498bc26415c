defaults: [dask, _self_]
jobs: 10
cluster:  # any argument of dask-jobqueue's class can be added
  _target_: dask_jobqueue.SLURMCluster
  queue: null
  account: null
  cores: 8  # runs at a time in each job
  processes: 1
  memory: 16GB
  walltime: "12:00:00"
  job_name: usea
