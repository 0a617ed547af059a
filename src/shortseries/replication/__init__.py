"""The reproduction of the four papers, and studies that a config describes."""
