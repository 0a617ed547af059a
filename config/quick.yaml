# Every rule, at a size that tries the machinery and settles nothing.
laskar_king:
  replications: 100
  sizes: [30]
peiris:
  tables:
    - {series: 100, replications: 30}
    - {series: 500, replications: 20}
    - {series: 1000, replications: 10}
  covariances: {replications: 50}
  cox_solomon: {replications: 100}
  figure: {phis: [-0.8, -0.4, 0, 0.4, 0.8], replications: 30}
mcleod_quenneville:
  theta_points: 11
  replications: 200
flores_serrano:
  replications: 4
  assessment_replications: 4
studies:
  head_to_head:
    sizes: [20]
    grid: {ma1: [-1, 0, 0.6], ar1: [0, 0.6]}
    replications: 30
  intervals:
    sizes: [12]
    grid: {ar1: [0, 0.9], ma1: null, walk: [0], noisy_walk: null}
    designs: {mean: null, trend: null}
    replications: 30
