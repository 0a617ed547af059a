# Snakemake applies this profile by itself.
__use_yte__: true
__definitions__:
  # Snakemake reads config files before any Snakefile, and gives a traceback unless they are UTF-8.
  - |
    import argparse, importlib.util, pathlib, sys
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--configfile", "--configfiles", nargs="*", default=[], type=pathlib.Path)
    for path in parser.parse_known_args()[0].configfile:
        if path.is_file() and {"\0", "\ufffd"} & set(path.read_text("utf-8", "replace")):
            print(f"Error in config: {path} is UTF-16 or in a code page; save it as UTF-8", file=sys.stderr)
            sys.exit(2)
# A checkout also runs where the package, and so its logger, is not installed.
?if importlib.util.find_spec("snakemake_logger_plugin_shortseries"):
  logger: [shortseries]
# With many short jobs, the default scheduler spends longer choosing than it saves.
scheduler: greedy
rerun-incomplete: true
