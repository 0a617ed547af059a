"""The one step from labelled data to arrays: time order, gaps, labels, categories and formulas."""
