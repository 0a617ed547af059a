"""The machinery behind the Snakemake rules: config, plan, fingerprints and jobs."""
