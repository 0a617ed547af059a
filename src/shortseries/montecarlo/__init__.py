"""Random streams, blocks of replications, and measures with their standard errors."""
