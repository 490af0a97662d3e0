# The profile behind `snakemake --profile slurm`. docs/cluster.md says how to set an account and a partition.
executor: slurm
jobs: 100
# Without this, a job's threads are capped at the cores of the login node.
cores: 1000
latency-wait: 60
rerun-incomplete: true
# The default query needs Slurm's accounting, and hangs without it.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 5
