# Each shard of a study's blocks is a Slurm job. Memory and run time come from the plan.
executor: slurm
jobs: 100
latency-wait: 60
retries: 2 # each with twice the memory
slurm-init-seconds-before-status-checks: 3
config:
  - job_seconds=600 # about how long one solve job works
