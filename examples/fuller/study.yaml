only: [fuller]
studies:
  fuller:
    title: Fuller's percentiles of the t statistic for a unit root
    generator: "unit_root:walk"
    sizes: [25, 50, 100]
    grid: {ar1: [1]}
    estimators:
      - {method: "unit_root:tau", name: none, arguments: {terms: 0}}
      - {method: "unit_root:tau", name: constant, arguments: {terms: 1}}
      - {method: "unit_root:tau", name: trend, arguments: {terms: 2}}
    measures:
      - {function: "unit_root:percentile", name: p01, arguments: {level: 0.01}}
      - {function: "unit_root:percentile", name: p025, arguments: {level: 0.025}}
      - {function: "unit_root:percentile", name: p05, arguments: {level: 0.05}}
      - {function: "unit_root:percentile", name: p10, arguments: {level: 0.1}}
      - {function: "unit_root:percentile", name: p90, arguments: {level: 0.9}}
      - {function: "unit_root:percentile", name: p95, arguments: {level: 0.95}}
      - {function: "unit_root:percentile", name: p975, arguments: {level: 0.975}}
      - {function: "unit_root:percentile", name: p99, arguments: {level: 0.99}}
    replications: 30000
    seconds_per_fit: 0.0002
    published:
      file: fuller.csv # as the R package fUnitRoots gives the values
      reference: Fuller (1976), Introduction to Statistical Time Series, Table 8.5.2
      replications: 10000
      assumed: true # we have not found how many the table rests on
