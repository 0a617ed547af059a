only: [own]
studies:
  own:
    model: regression
    generator: mine:ar1
    estimators: [mine:least_squares, mine:centred]
    sizes: [25, 50]
    grid: {phi: [0.5, 0.9]}
    replications: 5000
