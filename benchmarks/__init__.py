"""Speed and accuracy beside R and statsmodels. Run ``python -m benchmarks``."""
