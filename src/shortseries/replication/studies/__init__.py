"""One folder a study: its simulation, summaries, tables, figures and claims."""
