"""Fit each row of a CSV file by statsforecast's ARIMA of the orders ``p,q``, with a mean."""

import sys
import warnings
from time import process_time

import numpy as np
from statsforecast.models import ARIMA

p, q = map(int, sys.argv[1].split(","))
data = np.loadtxt(sys.argv[2], delimiter=",", ndmin=2)


def log_likelihood(y: np.ndarray) -> float:
    try:
        return float(ARIMA(order=(p, 0, q)).fit(y).model_["loglik"])
    except (ValueError, RuntimeError):
        return np.nan


warnings.simplefilter("ignore")
log_likelihood(data[0])
start = process_time()
found = [log_likelihood(y) for y in data]
print(process_time() - start, *found)
