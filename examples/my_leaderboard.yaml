output: results/mine
estimators:
  mine: {method: "examples/my_estimator.py:guess", options: {power: 1}}
leaderboard: {estimators: [borda, mine]}
