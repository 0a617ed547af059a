"""The machinery behind the Snakemake rules: config, plan, jobs, and the audit of their results."""
