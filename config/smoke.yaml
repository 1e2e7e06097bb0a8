# Every rule at toy sizes. Its numbers and verdicts mean little.
output: results/smoke

experiments:
  figure1: {sizes: [32, 64], replicates: 3}
  four_bands: {sizes: [24], replicates: 2}
  families: {sizes: [24], replicates: 2}
  settings: {sizes: [16, 32], replicates: 2}
  departures: {sizes: [48], replicates: 2}
  regimes: {sizes: [[16, 8]], log2_samples: [6, 12, 18, 24], replicates: 2}
  hard_instances: {sizes: [12], log2_samples: [5, 7], replicates: 4}
  least_squares: {sizes: [[3, 2]], log2_samples: [4, 8, 12, 16], replicates: 3}
  alternation: {sizes: [16, 32], replicates: 2}

permutation_error: {sizes: [128, 512], replicates: 2}
leaderboard:
  estimators: [borda, tds]
  sizes: [12, 24]
  n: 8
  log2_samples: [6, 9]
  finalists: 1
  replicates: 2
  # About half of the catalogue is left out.
  matrices: {2-bands: null, 4-bands: null, 8-bands: null, 16-bands: null, short-chain: null, long-chain: null,
             noisy-sorting: null, logistic: null, thurstone: null, max: null, staircase: null, change-points: null,
             step-without-ramp: null, step-to-one: null, bent-step: null, offset-blocks: null}
lower_bounds: {shapes: [[16, 8]], log2_samples: [4, 10, 16], sizes: [128, 512]}
mixtures: {sizes: [32, 128], draws: 100}
cone_testing: {sizes: [32, 128], draws: 100}
large_staircase: {log10_sizes: [3, 8], draws: 50}
resolution: {log10_sizes: [10, 18]}
crossover: {log10_sizes: [4, 17], windows: 2}
published_values: {largest: 86, method_sizes: [69], cells: 1}
large_samples: {sizes: [8, 12]}
checks: {cases: 50}
worst_case: {sizes: [24, 32], candidates: 4, replicates: 2}
coverage: {n: 12, rates: [2], replicates: 2}
