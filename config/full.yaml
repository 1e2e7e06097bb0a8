# The cluster-sized study. docs/cluster.md gives its cost, with the target `extras`.
output: results/full

experiments:
  figure1: {sizes: [256, 512, 1024, 2048, 4096, 8192, 16384], replicates: 40}
  four_bands: {sizes: [256, 512, 1024, 2048, 4096, 8192], replicates: 10}
  families: {sizes: [256, 512, 1024, 2048, 4096, 8192], replicates: 20}
  settings: {sizes: [256, 512, 1024, 2048, 4096], replicates: 20}
  departures: {sizes: [256, 1024, 4096], replicates: 20}
  regimes: {sizes: [256, [1024, 64]], replicates: 20}
  hard_instances: {sizes: [96], log2_samples: [8, 10, 12, 14, 16], replicates: 200}
  least_squares: {sizes: [[5, 4]], replicates: 40}

permutation_error: {sizes: [1024, 4096, 16384, 65536, 262144], replicates: 10}
leaderboard:
  sizes: [256, 512, 1024, 2048, 4096]
  n: 512
  log2_samples: [18, 21, 24, 27, 30, 33, 36]
  shortlist: null
  replicates: 10
mixtures: {draws: 2000}
cone_testing: {sizes: [64, 256, 1024, 4096, 16384], draws: 2000}
large_staircase: {draws: 10000}
crossover: {windows: 100}
published_values: {largest: 10000, method_sizes: [86, 168, 328, 640, 1250], cells: 32000000}
large_samples: {sizes: [128, 256, 512, 1024, 2048]}
checks: {cases: 10000}
worst_case: {sizes: [192, 384, 768, 1536], candidates: 2000, replicates: 20}
coverage: {n: 200, rates: [0.05, 0.2, 1, 5], replicates: 100}
