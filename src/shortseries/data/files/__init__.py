"""The reading of users' files, from their bytes to a table of named columns."""
