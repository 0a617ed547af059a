"""The reading of users' files, from their bytes to named columns and their time."""
