"""An interrupted series: its outcome, its segments and season, its effects and its report."""
