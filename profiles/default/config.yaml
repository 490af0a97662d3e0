# Snakemake reads this on every run.

# `code` is left out, since it reruns a job whenever its script's file is touched. Each rule has the hash of
# its script's and the library's syntax as a parameter instead, which comments do not change.
rerun-triggers: [input, mtime, params, software-env]
# So that `--unlock` is the only step after a kill.
rerun-incomplete: true
# The default scheduler starts a solver for each job that it chooses.
scheduler: greedy
report-stylesheet: report.css
