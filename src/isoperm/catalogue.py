"""The names that users and configs give to methods and to families of matrices.

Each stands for ``module:function``, and nothing is imported until it is used. So a job
depends on the source of the entries that it names, and on no others.
"""

#: These are the methods of ``isoperm.fit``. Each is ``function(problem, **options) -> Estimate``.
METHODS = {
    "refined": "isoperm.estimators.refined.estimator:refined",
    "tds": "isoperm.estimators.paper.sorting:two_dimensional_sorting",
    "partial-sums": "isoperm.estimators.paper.sorting:partial_sums",
    "logistic": "isoperm.estimators.rivals.logistic:logistic",
    "borda": "isoperm.estimators.rivals.baselines:borda",
    "crl": "isoperm.estimators.rivals.baselines:count_randomise_project",
    "usvt": "isoperm.estimators.rivals.baselines:singular_value_thresholding",
    "least-squares": "isoperm.estimators.paper.least_squares:least_squares",
    "alternating": "isoperm.estimators.paper.alternation:alternating",
    "multiscale": "isoperm.estimators.rivals.multiscale:multiscale",
}

#: The order of a method's operations on an n x n matrix, beside the projection's.
COSTS = {
    "refined": "n^2.5 a sweep, at most",
    "tds": "n^2",
    "borda": "n^2",
    "crl": "n^2",
    "usvt": "n^3",
    "alternating": "n^3 a round, at most",
    "multiscale": "n^2 log^2 n",
}

#: This method is no estimator, since the simulation hands it the true orders.
ORACLE = "true-order"

#: The methods that an experiment may name.
STUDY_METHODS = {
    **METHODS,
    "pdd": "isoperm.estimators.paper.pdd:pdd",
    "recursive": "isoperm.estimators.paper.sorting:recursive_sorting",
    "switch-to-y": "isoperm.estimators.paper.reductions:switch_to_y",
    "blind": "isoperm.estimators.rivals.baselines:blind",
    ORACLE: "isoperm.estimators.meta:meta_algorithm",
}

#: ``function(shape, rng, **options)`` gives a bivariate isotonic matrix.
FAMILIES = {
    "noisy-sorting": "isoperm.simulate.families:noisy_sorting",
    "staircase": "isoperm.simulate.families:staircase",
    "logistic": "isoperm.simulate.families:logistic",
    "additive": "isoperm.simulate.families:additive",
    "max": "isoperm.simulate.families:maximum",
    "sparse-bump": "isoperm.simulate.families:sparse_bump",
    "random": "isoperm.simulate.families:random_isotonic",
    "bands": "isoperm.simulate.hard_families:bands",
    "block-chain": "isoperm.simulate.hard_families:block_chain",
    "step-on-ramp": "isoperm.simulate.hard_families:step_on_ramp",
    "step": "isoperm.simulate.hard_families:step",
    "framed": "isoperm.simulate.hard_families:framed",
    "offset-blocks": "isoperm.simulate.hard_families:offset_blocks",
    "strip": "isoperm.simulate.hard_families:strip",
    "thin-corners": "isoperm.simulate.hard_families:thin_corners",
    "sawtooth": "isoperm.simulate.hard_families:sawtooth",
    "change-points": "isoperm.simulate.hard_families:change_points",
    "thurstone": "isoperm.simulate.published_families:thurstone",
    "outward-diagonals": "isoperm.simulate.published_families:outward_diagonals",
    "two-rows": "isoperm.simulate.published_families:two_rows",
}

#: The lower bounds' priors are tuned to N, so each is ``function(shape, rng, size, noise)``.
PRIORS = {
    "fano": "isoperm.bounds.fano:draw_matrix",
    "assouad": "isoperm.bounds.assouad:draw_matrix",
    "bump-mixture": "isoperm.bounds.mixtures:draw_bump_matrix",
    "staircase-mixture": "isoperm.bounds.mixtures:draw_staircase_matrix",
    "van-trees": "isoperm.bounds.van_trees:draw_matrix",
    "change-point-prior": "isoperm.bounds.change_points:draw_matrix",
}
