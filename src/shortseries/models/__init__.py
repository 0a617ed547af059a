"""The estimators themselves: arrays in, arrays out. Nothing here knows of dates or labels."""
