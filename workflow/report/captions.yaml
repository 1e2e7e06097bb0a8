# The caption of each output, and its place in `snakemake --report`.
figure1:
  category: The paper's results
  caption: >-
    Left: the matrix, before its rows and columns are permuted at random. Right: the mean error
    from Poi(n^2) Bernoulli outcomes, with 95% bands over the replicates and fitted slopes. The
    paper leaves open the matrix, the range of n, the constants and the rule for ties. We chose
    noisy sorting, on which it calls its rate tight, and calibrated the constants; with the printed
    ones the graph has no edge at these sizes, so the order is random. Borda and CRL sort by each
    row's own mean, and all but the printed version project the cell means weighted by their counts.
table1:
  category: The paper's results
  caption: >-
    The exponent of n at N = n^2 in each cell of the paper's Table 1, beside ours. F is the
    Frobenius error and R the max-row-norm error. Algorithms are measured with calibrated constants
    and Bernoulli noise; bounds are computed for Gaussian noise. Low and high are a 95% bootstrap
    interval, which has no width where nothing is random. "Paper with log" is the slope of the
    theorem's bound, with its logarithm, over the same n.
claims:
  category: The paper's results
  caption: >-
    Every statement of the paper in our words, with a verdict that code computes from the rule in
    the last column. A simulation can be consistent with a theorem, but does not prove it.
checks:
  category: The paper's results
  caption: >-
    The numerical checks behind the verdicts on the lemmas and appendices, as printed and, where
    that fails, as repaired. A check holds when its value is at most its limit.
permutation_error:
  category: Companions of Figure 1
  caption: >-
    The error of the row order alone, the first approximation error of (3.9), on noisy sorting at
    N = n^2. Block sums are drawn without the matrix, and an independent sample cuts the blocks.
    Random ties leave the sorting nothing but its graph. Algorithm 2 is given the columns' order.
families:
  category: Companions of Figure 1
  caption: >-
    Other matrices, with Bernoulli outcomes at N = n^2; the numbers are fitted slopes. Where the
    Borda count already has slope -1, two-dimensional sorting gains little or loses. The refined
    estimator is ours and has no proved rate.
settings:
  category: Companions of Figure 1
  caption: >-
    Other settings; the numbers are fitted slopes. All but one use noisy sorting: with the columns'
    order known, as pairwise comparisons, with exactly one outcome a cell, with N = n^2 / 20, and
    with Gaussian noise. The hidden bump raises four rows in sqrt(n) columns. The refined estimator
    is ours and has no proved rate.
departures:
  category: Companions of Figure 1
  caption: >-
    What each departure from the printed Algorithm 3 is worth on noisy sorting. Each middle line
    undoes one departure and keeps the rest. Bars are two standard errors of the paired ratio.
slopes:
  category: Companions of Figure 1
  caption: >-
    Every fitted slope of log mean error against log n, with a 95% bootstrap interval over the
    replicates and the first and last n of the fit.
regimes:
  category: Rates
  caption: >-
    Risk against N with Gaussian noise, when the truth comes from the Assouad family tuned to each
    N and is permuted. Rates are drawn without constants or logarithms. Bands are two standard
    errors. The refined estimator is ours and has no proved rate.
phase_diagram:
  category: Rates
  caption: >-
    The leading term of the minimax rate and of the guarantee for two-dimensional sorting, for
    every shape and sample size, derived from the formulas without their logarithms.
regime_tables:
  category: Rates
  caption: >-
    The regime tables, derived from the formulas. Each rate holds from the given N to the next.
    In the square case n2 = n1. The last table covers a range that the paper does not tabulate.
lower_bounds:
  category: Lower bounds
  caption: >-
    Fano's and Assouad's bounds as numbers, with the paper's parameters and optimised; the
    optimised Assouad bound uses exact total variation in place of Pinsker's inequality. A listed
    code is built and its distance verified; a counted code is only known to exist.
hard_instances:
  category: Lower bounds
  caption: >-
    Each estimator's risk over each construction's prior, above the bound that holds for all
    estimators. Bands are two standard errors. The mixtures' bounds are nearly attained, so a risk
    may dip below them by chance; the claims test that. A risk of zero is not drawn. The refined estimator
    is ours and has no proved rate.
cone_testing:
  category: Lower bounds
  caption: >-
    Top: how often three tests put a mixture's two rows in the wrong order, with Gaussian noise and
    one outcome a cell on average. The larger radii leave the unit interval. Bottom: the radius at
    which the error is 1/4. Theorem 3.2 has the exponents -1/2 (bump) and -3/4 (staircase).
mixtures:
  category: Lower bounds
  caption: >-
    Total variation between the two orders of each mixture at N = n^2, from the exact likelihood
    ratio, and the bound on R that Lemma A.8 then gives. Any estimator sees both rows, a PDD
    estimator sees their difference, and the proof analyses a substitute for that.
worst_case:
  category: Our estimator
  caption: >-
    The step matrix on which a search found the refined estimator weakest against the better of
    Borda and TDS. The search ran at the smallest n; the errors shown come from fresh data.
coverage:
  category: Our estimator
  caption: >-
    The share of rows whose true rank lies in the nominal 95% interval of the default method, and
    the intervals' mean width. The rate is the number of outcomes for each cell.
rule_graph:
  category: The workflow
  caption: >-
    The rules behind the figures and tables. Each reads from those that are joined to it on its left.
    Blue rules compute, and yellow ones draw or typeset. The notebooks, and the rules that only copy
    files out of the store, are left out.
applications:
  category: Applications
  caption: >-
    Cross-validated log loss and Brier score of every method on public data. The baseline is the
    Rasch or Bradley-Terry model; it and the two-parameter model are tuned inside each training
    fold. Changes are against the baseline, with paired standard errors.
applications_figure:
  category: Applications
  caption: >-
    Held-out log loss against the tuned Rasch or Bradley-Terry model, with two paired standard
    errors; lower is better. The table gives the credit for each data set.
algorithms: {category: Notebooks, caption: "The algorithms, step by step on a small matrix."}
constructions: {category: Notebooks, caption: "The constructions behind the lower bounds."}
rates: {category: Notebooks, caption: "The rates, their regimes, and a measurement."}
own_data: {category: Notebooks, caption: "Ranking your own data from Python."}
