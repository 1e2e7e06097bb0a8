"""The lemmas and the appendices, in our words, with their tests."""

from typing import Any

from isoperm.studies.claims import verdicts as v
from isoperm.studies.claims.claim import NO_PROOF, Claim, Inputs, claims_into
from isoperm.studies.claims.controls import Test, numerical
from isoperm.studies.claims.on_limits import least_squares, projection_upper

CLAIMS: list[Claim] = []
claim = claims_into(CLAIMS)


def _numerical(name: str, statement: str, verdict: str = v.CONSISTENT, **about: Any) -> None:
    """Random cases can only be consistent with a statement; exact evaluation reproduces it."""
    claim(name, statement, data="checks.csv", **about)(
        lambda inputs: [numerical(inputs["checks"], name, verdict)]
    )


_numerical("Lemma A.1", "A linear form in the noise has a Bernstein tail, with explicit constants.")


@claim(
    "Lemma A.2",
    "Least squares has the rates of Theorem 3.1 and Corollary 3.1 under any mixed-tail noise.",
    data="checks.csv",
    steps=("Corollary 3.1(a)",),
)
def mixed_tail_rates(inputs: Inputs) -> list[Test]:
    return [*least_squares(inputs), *projection_upper(inputs)]


_numerical("Lemma A.3", "A projection's error is at most the point beyond which f(t) is negative.")


@claim(
    "Lemma A.4",
    "The supremum of mixed-tail noise is bounded by Talagrand's functionals.",
    data="",
    proof="not checked",
)
def chaining(inputs: Inputs) -> list[Test]:
    reason = "Its constant is unspecified, and its functionals are infima over all sequences."
    return [Test(v.Finding(v.NOT_CHECKABLE, "None.", reason), "", False)]


_numerical(
    "Lemma A.5",
    "Bounds on the classes' metric entropy; only those in the sup norm have explicit constants.",
)
_numerical("Lemma A.6", "Fano's bound holds with the factor 1/2 in any metric.")
_numerical("Lemma A.7", "Assouad's bound from a hypercube.", v.REPRODUCED)


_numerical(
    "Lemma A.8",
    "A mixture that is hard to test keeps the mean of R above its squared radius over 2 n2.",
)
_numerical(
    "Lemma A.9",
    "The chi-square divergence of one hidden bump is at most 2 (or 8) lambda delta^2 r / s.",
    v.REPRODUCED,
)
_numerical(
    "Lemma A.10",
    "A sort that respects large gaps moves each block sum by at most 96 (zeta + 1) deviations.",
)
_numerical("Lemma A.11", "A squared norm is bounded through the variation and the 1-norm.")
_numerical(
    "Lemma A.12",
    "Control of the row sums and block sums bounds the Frobenius cost of a permutation.",
)
_numerical("Lemma A.13", "An order that respects gaps above tau moves no value by more than tau.")
_numerical(
    "Appendix B",
    "Poissonization costs a constant factor, except with probability e^(-N/2) or e^-N.",
)
_numerical(
    "Proposition C.1",
    "Zero cannot be told from the orthant within squared radius sqrt(d / lambda) / 16.",
    v.REPRODUCED,
)
_numerical(
    "Proposition C.2",
    "Nor from differences of monotone vectors within c d^(1/4) / lambda^(3/4).",
    v.REPRODUCED,
    variant="with bounded alternatives, and the repaired levels",
    steps=("The staircase's levels",),
)
_numerical(
    "Remark C.1",
    "Both propositions hold at any level of error, once delta is changed.",
    v.REPRODUCED,
    proof=NO_PROOF,
)
