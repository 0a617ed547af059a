$schema: https://json-schema.org/draft/2020-12/schema
description: The config of shortseries, after a user's changes are merged over config/config.yaml.
# Pieces that several keys share, as YAML anchors.
$defs:
  closed: &closed {type: object, additionalProperties: false}
  set: &set {type: array, minItems: 1, uniqueItems: true}
  replications: &replications {type: integer, minimum: 2}
  multiple: &multiple {type: integer, minimum: 1}
  positive: &positive {type: number, exclusiveMinimum: 0}
  fraction: &fraction {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  theta: &theta {type: number, minimum: -1, maximum: 1}
  phi: &phi {type: number, minimum: -0.999, maximum: 0.999}
  series: &series {type: integer, minimum: 3}
  name: &name {pattern: "^[A-Za-z][A-Za-z0-9_]*$", maxLength: 40}
  triple: &triple {type: array, minItems: 3, maxItems: 3, items: {type: number}, prefixItems: [*phi, {type: number}, *positive]}
  matrix: &matrix {type: array, minItems: 1, items: {type: array, items: {type: number}}}
  matrices: &matrices {type: array, minItems: 1, items: *matrix}
  columns: &columns {<<: *set, items: {type: string}}
  file: &file {<<: *closed, required: [file], properties: {file: {type: string}, columns: *columns}}
  panels: &panels {<<: *closed, required: [series, replications], properties: {series: *series, replications: *replications}}
  coefficients: &coefficients {type: array, items: {type: number}}
  sizes: &sizes {<<: *set, items: {type: integer, minimum: 3}}
  law: &law {<<: *closed, required: [distribution], properties: {distribution: {enum: [normal, t, skewed]}, df: *positive}}
  argument: &argument {type: [integer, number, string, boolean], pattern: "^[A-Za-z][A-Za-z0-9_.-]*$"}
  arguments: &arguments {type: object, additionalProperties: {type: [integer, number, string, boolean, array, object]}}
  inference: &inference {enum: [plugin, averaged, satterthwaite, calibrated]}
  vma: &vma {<<: *closed, required: [theta, sigma], properties: {theta: *matrices, sigma: *matrix}}

<<: *closed
required: [seed, precision, only, memory_limit_mb, laskar_king, peiris, mcleod_quenneville, flores_serrano]
properties:
  seed: {type: integer, minimum: 0}
  precision: *positive
  only: {type: array, uniqueItems: true, items: {type: string}}
  memory_limit_mb: {type: integer, minimum: 300}
  laskar_king:
    <<: *closed
    required: [verdict_multiple, replications, sizes, thetas, designs, download_spirits, spirits_source, sensitivity]
    properties:
      verdict_multiple: *multiple
      replications: *replications
      sizes: {<<: *set, items: {type: integer, minimum: 15}}
      thetas: {<<: *set, maxItems: 3, items: *theta}
      designs: {<<: *set, items: {enum: [X1, X2, X3, X4, X5]}}
      regressors: {<<: *closed, properties: {X1: *file, X2: *file}}
      download_spirits: {type: boolean}
      spirits_source:
        <<: *closed
        required: [url, sha256]
        properties: {url: {type: string, pattern: "^https?://"}, sha256: {type: string, pattern: "^[0-9a-f]{64}$"}}
      sensitivity: {<<: *closed, required: [bound, clip], properties: {bound: *fraction, clip: *fraction}}
  peiris:
    <<: *closed
    required: [verdict_multiple, length, tables, parameters, covariances, cox_solomon, figure]
    properties:
      verdict_multiple: *multiple
      length: {type: integer, minimum: 3}
      tables: {type: array, minItems: 1, items: *panels}
      parameters: {<<: *set, items: *triple}
      covariances:
        <<: *closed
        required: [parameters, series, replications]
        properties: {parameters: *triple, series: *series, replications: *replications}
      cox_solomon: *panels
      figure:
        <<: *closed
        required: [phis, mu, sigma2, series, replications]
        properties: {phis: {<<: *set, items: *phi}, mu: {type: number}, sigma2: *positive, series: *series, replications: *replications}
  mcleod_quenneville:
    <<: *closed
    required: [verdict_multiple, binomial_sizes, exponential_largest_size, length, theta_points, replications, confidence]
    properties:
      verdict_multiple: *multiple
      binomial_sizes: {<<: *set, items: {type: integer, minimum: 1, maximum: 1000}}
      exponential_largest_size: {type: integer, minimum: 4, maximum: 10000}
      length: {type: integer, minimum: 4, maximum: 1000}
      theta_points: {type: integer, minimum: 3, maximum: 2001}
      replications: *replications
      confidence: *fraction
  flores_serrano:
    <<: *closed
    required: [verdict_multiple, length, var_order, replications, assessment_replications, models]
    properties:
      verdict_multiple: *multiple
      length: {type: integer, minimum: 20}
      var_order: {type: integer, minimum: 1}
      replications: *replications
      assessment_replications: *replications
      models: {<<: *closed, minProperties: 1, properties: {table1: *vma, table2: *vma}}
  studies:
    type: object
    propertyNames: *name
    additionalProperties:
      <<: *closed
      required: [sizes, grid, estimators, replications]
      # Only a user's generator can go beyond the stationary and invertible values.
      if: {required: [generator]}
      else: {properties: {grid: {properties: {ma1: {items: *theta}, ar1: {items: *phi}, walk: {items: *phi}, noisy_walk: {items: {minimum: 0}}}}}}
      properties:
        title: {type: string}
        model: {enum: [regression, panel, vma]}
        sizes: *sizes
        generator: {type: string}
        measures:
          <<: *set
          items:
            type: [string, object]
            additionalProperties: false
            required: [function]
            properties: {function: {type: string}, name: {<<: *name, type: string}, arguments: *arguments}
        published:
          <<: *closed
          required: [file, replications]
          properties:
            file: {type: string}
            replications: *replications
            reference: {type: string}
            assumed: {type: boolean}
            shared_draws: {type: boolean}
        inputs: {type: array, items: {type: string}}
        grid:
          type: object
          minProperties: 1
          propertyNames: *name
          additionalProperties: {<<: *set, items: *argument}
          properties:
            ma1: {<<: *set, items: {type: number}}
            ar1: {<<: *set, items: {type: number}}
            walk: {<<: *set, items: {type: number}}
            noisy_walk: {<<: *set, items: {type: number}}
            arma:
              <<: *set
              items:
                <<: *closed
                properties:
                  ar: *coefficients
                  ma: *coefficients
                  seasonal_ar: *coefficients
                  seasonal_ma: *coefficients
                  period: {type: integer, minimum: 2}
                  diff: {type: integer, minimum: 0}
                  seasonal_diff: {type: integer, minimum: 0}
            scale: {<<: *set, items: {type: number}}
        designs:
          type: object
          minProperties: 1
          propertyNames: *name
          additionalProperties:
            <<: *closed
            properties:
              trend: {enum: ["n", c, ct]}
              file: {type: string}
              columns: *columns
              interruption: *positive
              errors: {type: [string, object], additionalProperties: {type: string}, propertyNames: {enum: [ma1, ar1, walk, noisy_walk, arma]}}
              innovations: *law
              sizes: *sizes
        length: {type: integer, minimum: 2}
        ma: *matrices
        sigma: *matrix
        innovations: *law
        inference: *inference
        intervals: {<<: *closed, properties: {forecast: {type: integer, minimum: 0, maximum: 100}, effect: *positive}}
        estimators:
          <<: *set
          items:
            type: [string, object]
            additionalProperties: false
            required: [method]
            properties:
              method: {type: string}
              name: {<<: *name, type: string}
              inference: *inference
              noise: {type: boolean}
              errors: {type: string}
              arguments: *arguments
        seconds_per_fit: {type: [number, object], exclusiveMinimum: 0, additionalProperties: *positive}
        replications: *replications
