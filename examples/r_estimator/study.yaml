only: [with_r]
studies:
  with_r:
    title: R's arima beside our maximum likelihood
    model: regression
    sizes: [30]
    grid: {ar1: [0, 0.5]}
    estimators: [mle, "in_r:arima"]
    replications: 200
