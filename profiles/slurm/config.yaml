# snakemake --profile profiles/slurm [--default-resources slurm_account=… slurm_partition=…]
executor: slurm
jobs: 50
# The most cores that one group of jobs asks for.
cores: 8
latency-wait: 30
# Most jobs take a second, far less than a queue does, so they travel together.
groups:
  simulate: fit
  estimate: fit
  aggregate: summarise
  compute_exactly: summarise
  render_table: render
  render_figure: render
  collect_verdicts: finish
  render_report: finish
  write_manifest: finish
group-components:
  fit: 4
  summarise: 8
  render: 16
