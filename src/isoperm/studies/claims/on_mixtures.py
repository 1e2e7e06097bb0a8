"""The lower bounds on the error of an order, the paper's and ours, with their tests."""

from dataclasses import replace

from isoperm.bounds import rates
from isoperm.bounds.two_rows import TwoRowTest
from isoperm.estimators.paper.blocking import printed_threshold
from isoperm.studies.claims import measured, two_row_checks
from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import BY_US, Claims, Inputs
from isoperm.studies.claims.controls import Test, guard, held_to, numerical, tested
from isoperm.studies.claims.exponents import LOWER, Exponent
from isoperm.studies.claims.on_limits import above_bounds
from isoperm.studies.claims.verdicts import select
from isoperm.studies.resolution.graph import PARTIAL_SUMS
from isoperm.studies.resolution.measure import fitted_part
from isoperm.studies.slopes import fit_slope

claim = Claims()

_STEPS = ("Lemma A.8", "The staircase's levels")
_COMPUTED = "none; computed under normal approximations"


def _mixture(inputs: Inputs, name: str) -> list[Test]:
    drawn, taller = (select(inputs[part], mixture=name) for part in ("mixtures", "taller_mixtures"))
    ratio = numerical(inputs["checks"], "The mixtures' likelihood ratio", v.REPRODUCED)
    return [
        tested(v.hard_to_test, drawn, taller, control="a mixture with higher steps"),
        ratio.labelled("the log-likelihood ratio"),
        above_bounds(inputs, name),
    ]


@claim(
    "Theorem 3.2(a)",
    "With both axes permuted, no order of the rows has R below (n1/N)^(1/2).",
    data="mixtures.csv",
    steps=("Lemma A.8",),
)
def max_row_lower(inputs: Inputs) -> list[Test]:
    bounds = (measured.bump_bound(inputs, noise) for noise in ("gaussian", "bernoulli"))
    fewer = numerical(inputs["checks"], "Theorem 3.2(a) with fewer outcomes", v.REPRODUCED)
    return [*map(held_to, bounds), fewer, *_mixture(inputs, "bump-mixture")]


claim.checked(
    "Optimality of (3.6)",
    "That bound is optimal up to a constant factor.",
    "Optimality of (3.6)",
    "(3.14a) in whole runs",
    variant="repaired: up to a logarithm",
    proof="cited from earlier work",
)


def _stays_hard(inputs: Inputs, experiment: str) -> v.Finding:
    """Test whether some delta keeps the log-likelihood ratio's variance from growing with n.

    One block's variance either falls with its runs or settles. So the slope of the sum over the
    blocks is 0 or 1/4, and the limit lies halfway. If it grows, the total variation tends to 1.
    """
    deltas = select(inputs["staircase_growth"], experiment=experiment).groupby("delta")
    least = min((fit_slope(part, "variance") for _, part in deltas), key=lambda fit: fit["low"])
    verdict = v.at_most((least["low"], least["high"]), 1 / 8, failing=v.UNSUPPORTED)
    check = (
        "For some delta, the variance of the log-likelihood ratio grows more slowly than n^(1/8)."
    )
    growth = f"the variance of the log-likelihood ratio grows as n^{least['slope']:.2f}"
    evidence = f"For the best delta tried, {growth}."
    if verdict == v.UNSUPPORTED:
        evidence = f"For each delta tried, {growth} or faster."
        evidence += " If that goes on, the total variation tends to 1."
    return v.Finding(verdict, check, evidence)


def is_hard(inputs: Inputs, experiment: str) -> Test:
    """Test that the staircase stays hard. The control is an experiment with the other answer."""
    hidden = experiment == "equal-counts"
    found = _stays_hard(inputs, experiment)
    rival = _stays_hard(inputs, "difference" if hidden else "equal-counts")
    control = "Poissonized counts" if hidden else "equal counts, with which it must stay hard"
    excludes = "a variance that stays bounded" if found.verdict == v.UNSUPPORTED else ""
    return Test(found, control, rejects_control=rival.verdict != found.verdict, excludes=excludes)


def _with_equal_counts(inputs: Inputs) -> list[Test]:
    far = select(inputs["hard_staircases"], staircase="paper")
    return [
        held_to(measured.staircase_bound(inputs)),
        is_hard(inputs, "equal-counts"),
        guard(v.hard_to_test(far)),
        *_mixture(inputs, "staircase-mixture"),
    ]


@claim(
    "Theorem 3.2(b)",
    "With known columns and Gaussian noise, no PDD order of the rows has R below (n1/N)^(3/4).",
    data="large_staircase.csv",
    variant="Poissonized counts, as printed",
    steps=_STEPS,
    proof="has a gap: it analyses another law than a PDD estimator sees",
)
def pdd_lower(inputs: Inputs) -> list[Test]:
    """A stated rate that even equal counts cannot give would contradict it."""
    return [is_hard(inputs, "difference"), *(guard(t.finding) for t in _with_equal_counts(inputs))]


@claim(
    "Optimality among PDD estimators",
    "With known columns, Algorithm 2 has the least R of all PDD estimators, up to logarithms.",
    data="large_staircase.csv",
    variant="Poissonized counts, as printed",
    proof="rests on Theorem 3.2(b)",
)
def pdd_optimal(inputs: Inputs) -> list[Test]:
    return [held_to(measured.resolution(inputs, PARTIAL_SUMS, "R")), is_hard(inputs, "difference")]


def printed_two_row_test(n: int) -> TwoRowTest:
    """Make our test with the paper's threshold, for half of n^2 outcomes with Gaussian noise."""
    jump, on_one = printed_threshold([0, 1], (n, n), rate=1 / 2, zeta=2**-0.5).tolist()
    return TwoRowTest(n, deviation=on_one - jump, jump=jump)


def _against_conjecture(what: str, sizes: list[int], errors: list[float]) -> Exponent:
    """Set an upper bound on some estimator's R against the conjecture.

    It can refute that lower bound, and cannot confirm it.
    """
    stated = [rates.pdd_lower(n * n, n) for n in sizes]
    found = Exponent.of(what, "n", x=sizes, y=errors, rate=stated)
    return replace(found, sides=LOWER, passing=v.UNDECIDED, failing=v.REFUTED)


@claim(
    "Conjecture (3.8)",
    "The bound of Theorem 3.2(b) holds for every estimator.",
    variant="our test of two rows, with the paper's threshold",
    proof="none given; our argument against it is unrefereed, and may be known",
)
def conjecture(inputs: Inputs) -> list[Test]:
    """Our test's guarantee counts only if its steps hold. Algorithm 2 must refute nothing."""
    steps = numerical(inputs["checks"], two_row_checks.SUBJECT)
    staircase = is_hard(inputs, "both-rows")
    if steps.verdict not in v.PASSING:
        return [staircase]
    sizes = [10**power for power in range(20, 61, 5)]
    guarantees = [printed_two_row_test(n).guarantee() for n in sizes]
    ours = _against_conjecture("The bound on R for our test of two rows", sizes, guarantees)
    curve = fitted_part(v.curve(inputs["resolution"], estimator=PARTIAL_SUMS, metric="R"))
    rival = _against_conjecture("", curve["n"].tolist(), curve["resolution"].tolist())
    control = "Algorithm 2, which must not refute it"
    found = ours.finding()
    found = found._replace(evidence=f"{found.evidence} The bound's steps held on random rows.")
    return [Test(found, control, rival.finding().verdict != v.REFUTED), steps, staircase]


claim.checked(
    "Footnote to (3.8)",
    "With known columns, no order of the rows has R below n1 log n2 / N.",
    exact=True,
    variant="our own construction with two levels of rows, under Gaussian noise",
    proof="only sketched",
)


def _from_ours(inputs: Inputs, staircase: str, rate: measured.Rate) -> list[Test]:
    """Test the bound from one of our staircases. The paper's exponent is the control."""
    own, stronger = (measured.staircase_bound(inputs, staircase, one) for one in (rate, None))
    far = select(inputs["hard_staircases"], staircase=staircase)
    own = replace(own, passing=v.CONSISTENT)  # no exact ratio reaches these sizes
    return [held_to(own, stronger, "the exponent -3/4"), guard(v.hard_to_test(far))]


@claim(
    "Theorem 3.2(b), equal counts",
    "With Gaussian noise and equal counts in all cells, the staircase gives that theorem's bound.",
    data="large_staircase.csv",
    variant="our change of the model",
    steps=_STEPS,
    proof="the paper's stands, since the difference of two rows then hides their level",
    stated_by=BY_US,
)
def pdd_lower_with_equal_counts(inputs: Inputs) -> list[Test]:
    return _with_equal_counts(inputs)


@claim(
    "A bound for PDD estimators",
    "Computed, not proved: with Gaussian noise, known columns and N = n^2, our low staircase keeps"
    " a PDD order's R above a multiple of n^(-4/5).",
    data="large_staircase.csv",
    variant="our low staircase",
    proof=_COMPUTED,
    stated_by=BY_US,
)
def our_pdd_lower(inputs: Inputs) -> list[Test]:
    return _from_ours(inputs, "low", lambda size, n: n ** (-4 / 5))


@claim(
    "A bound for all estimators",
    "Computed, not proved: with Gaussian noise, known columns and N = n^2, our fine staircase keeps"
    " any order's R above a multiple of n^(-5/6).",
    data="large_staircase.csv",
    variant="our fine staircase",
    proof=_COMPUTED,
    stated_by=BY_US,
)
def our_lower(inputs: Inputs) -> list[Test]:
    return _from_ours(inputs, "fine", lambda size, n: n ** (-5 / 6))
