"""The commands, which read users' files and print or save their fits."""
