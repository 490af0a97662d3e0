# Defaults of the whole workflow. Each analysis has its own, with its presets, in analyses/.
# To change one, give it in a file of your own (--configfile my.yaml) or on the command line (--config seed=7).

# quick: reduced sizes. paper: the papers' own sizes. cluster: the papers' own sizes, for Slurm.
preset: quick

# Each job derives its own seed from this one.
seed: 1

# The folder of all output, relative to the working directory.
results: results

# Runs of the four methods on your own data, by name: see docs/studies.md.
studies: {}
