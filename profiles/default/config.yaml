# Snakemake applies this profile by itself. With many short jobs, the default scheduler spends
# longer choosing than it saves.
scheduler: greedy
rerun-incomplete: true
# A changed task is long JSON, which would bury the progress lines.
quiet: [reason]
