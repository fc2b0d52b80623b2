# Snakemake stays on this machine, and each solve job starts dask workers through Slurm.
# Give the queue, account and network interface in ~/.config/dask/jobqueue.yaml.
retries: 2 # each with twice the memory
config:
  - scheduler=slurm
