# snakemake --profile profiles/slurm [--default-resources slurm_account=… slurm_partition=…]
executor: slurm
jobs: 50
# Slurm's executor runs a group's jobs one after another. With one core, the group asks for one
# job's memory and for the sum of their time limits.
cores: 1
latency-wait: 30
# Most jobs take a second, far less than a queue does, so they travel together.
groups:
  simulate: fit
  estimate: fit
  aggregate: summarise
  compute_exactly: summarise
  render_table: render
  render_figure: render
group-components:
  fit: 4
  summarise: 8
  render: 16
