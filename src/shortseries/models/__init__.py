"""Arrays in, results out. Nothing here knows of files or papers."""
