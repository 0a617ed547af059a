"""Comparison with print, table and figure style, and the HTML page."""
