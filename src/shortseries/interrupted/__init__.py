"""An interrupted series: its outcome, its season, its effects and its report."""
