"""The printed form of tables and figures, and the HTML report."""
