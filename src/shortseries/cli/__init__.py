"""Commands and file reading."""
