"""What the Snakemake rules stand on: the config, the plan of jobs, and their receipts."""
