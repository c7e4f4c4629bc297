# Add slurm_account and slurm_partition under default-resources if your cluster asks for them.
# On a cluster without accounting (sacct), add the line "slurm-status-command: squeue".
executor: slurm
jobs: 50
latency-wait: 60
rerun-incomplete: true
default-resources:
  mem_mb: 2000
  runtime: 60
