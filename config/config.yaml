# The whole design. docs/config.md explains every key.
seed: 1996
precision: 1
only: []
memory_limit_mb: 1000

laskar_king:
  verdict_multiple: 10 # the verdicts rest on so many times the paper's replications
  replications: 2000
  sizes: [30, 60]
  thetas: [0, 0.4, -0.4] # Tables 1, 2 and 3
  designs: [X1, X2, X3, X4, X5]
  regressors: {} # such as {X1: {file: capital.csv}}, in place of a stand-in
  download_spirits: false
  spirits_source:
    url: https://raw.githubusercontent.com/FinYang/tsdl/56e091544cb81e573ee6db20c6f9cd39c70e6243/data-raw/annual/spirits.dat
    sha256: 43a037001b68e341349eedc1355d2f1e58a7a6f38f4d22bd1e28e36739bada79
  sensitivity: {bound: 0.99, clip: 0.62}

peiris:
  verdict_multiple: 10
  length: 5
  tables:
    - {series: 100, replications: 300}
    - {series: 500, replications: 500}
    - {series: 1000, replications: 1000}
  parameters: # phi, mu, sigma2
    - [0.8, 4, 1.0]
    - [0.7, 5, 1.5]
    - [0.6, 6, 2.0]
    - [0.5, 5, 1.0]
    - [0.4, 8, 5.0]
    - [0.3, 10, 7.0]
    - [0.2, 4, 3.0]
    - [0.1, 5, 2.0]
  covariances: {parameters: [0.8, 4, 2], series: 100, replications: 300}
  cox_solomon: {series: 100, replications: 2000}
  figure:
    phis: [-0.9, -0.8, -0.7, -0.6, -0.5, -0.4, -0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    mu: 5
    sigma2: 1
    series: 100
    replications: 300

mcleod_quenneville:
  verdict_multiple: 10
  binomial_sizes: [10, 30]
  exponential_largest_size: 50
  length: 50
  theta_points: 41 # equally spaced from -1 to 1
  replications: 10000
  confidence: 0.999

flores_serrano:
  verdict_multiple: 10
  length: 100
  var_order: 10
  replications: 50
  assessment_replications: 200
  models: # the paper's sign: z(t) = a(t) - theta[1] a(t-1) - ...
    table1:
      theta:
        - [[0, 0, 0, 1.1, 0], [0, 0, 0, 0, 0.2], [0, 0, 0, 0, 0], [-0.55, 0, 0, 0.8, 0], [0, 0, 0, 0, 0.6]]
      sigma: [[1, 0.2, 0, 0, 0], [0.2, 1, 0, 0, 0], [0, 0, 1, 0.7, 0], [0, 0, 0.7, 1, -0.4], [0, 0, 0, -0.4, 1]]
    table2:
      theta:
        - [[0.7, 0, 0], [0, 1.25, 0], [0, 0, 0]]
        - [[0, 0, 0], [0, -0.75, 0], [0, 0.3, 0.6]]
      sigma: [[1, -0.7, 0.4], [-0.7, 1, 0], [0.4, 0, 1]]

studies:
  head_to_head:
    title: All eleven regression methods, head to head
    model: regression
    sizes: [20, 30, 60]
    grid:
      ma1: [-1, -0.8, -0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8, 1]
      ar1: [-0.9, -0.6, -0.3, 0, 0.3, 0.6, 0.9]
    designs:
      none: {trend: "n"}
      X3: {trend: c}
      X5: {trend: ct}
    estimators: [mle, reml, mml1, mml2, cmml1, cmml2, amml1, amml2, mele, jeffreys, rmele]
    replications: 500
  intervals:
    title: Intervals for coefficients and forecasts
    model: regression
    sizes: [12, 24, 48]
    grid:
      ar1: [-0.9, -0.5, 0, 0.5, 0.9]
      ma1: [-0.9, -0.5, 0, 0.5, 0.9]
      walk: [0, 0.5] # the autocorrelation of its steps
      noisy_walk: [1.5, 3] # the s.d. of the noise on a random walk whose steps have s.d. 1
    designs:
      mean: {trend: c}
      trend: {trend: ct}
      interrupted: {trend: ct, interruption: 0.5}
      t_errors: {trend: ct, interruption: 0.5, sizes: [24], innovations: {distribution: t, df: 4}}
      wrong_model: {trend: ct, interruption: 0.5, sizes: [24], errors: {ar1: ma1, ma1: ar1, walk: ma1, noisy_walk: ma1}}
    estimators:
      - {name: ols, method: rmele, errors: iid} # the usual t intervals
      - mle
      - reml
      - {name: satterthwaite, method: reml, inference: satterthwaite}
      - {name: averaged, method: rmele, inference: averaged}
      - {name: calibrated, method: rmele, errors: ar1, inference: calibrated}
    intervals: {forecast: 3, effect: 3}
    replications: 500
