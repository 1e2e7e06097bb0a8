"""Derive the regime tables (3.4), (3.5), (3.12), (3.15) and (3.16) from the rates.

Without logarithms a rate is a nest of minima and maxima of monomials in n1, n2 and N (a sum
is a maximum, up to a factor 2). With n2 and N powers of n1, monomials compare by exponent.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

_SYMBOLS = ("n1", "n2", "N")


@dataclass(frozen=True)
class Monomial:
    """A monomial is n1^rows n2^columns N^size."""

    rows: Fraction = Fraction(0)
    columns: Fraction = Fraction(0)
    size: Fraction = Fraction(0)

    @classmethod
    def of(cls, text: str) -> "Monomial":
        """Read one as ``str`` writes it, such as "n2^2/3 N^-2/3"."""
        factors = (factor.partition("^") for factor in text.split())
        powers = {symbol: Fraction(power or 1) for symbol, _, power in factors}
        return cls(*(powers.get(symbol, Fraction(0)) for symbol in _SYMBOLS))

    def exponent(self, aspect: Fraction, growth: Fraction) -> Fraction:
        """Give the power of n1 that it is when n2 = n1^aspect and N = n1^growth."""
        return self.rows + self.columns * aspect + self.size * growth

    def meets(self, other: "Monomial") -> "Monomial":
        """Find the N at which the two are equal."""
        gap = other.size - self.size
        return Monomial((self.rows - other.rows) / gap, (self.columns - other.columns) / gap)

    def __str__(self) -> str:
        powers = zip(_SYMBOLS, (self.rows, self.columns, self.size), strict=True)
        return " ".join(s if p == 1 else f"{s}^{p}" for s, p in powers if p) or "1"


def _power(exponent: str, rows: int = 0, columns: int = 0) -> Monomial:
    """Make (n1^rows n2^columns / N)^exponent."""
    power = Fraction(exponent)
    return Monomial(rows * power, columns * power, -power)


ONE = Monomial()
PERMUTATION = _power("1", rows=1)
BIVARIATE = _power("1/2")
UNIVARIATE = _power("2/3", columns=1)
PARAMETRIC = _power("1", rows=1, columns=1)
SORTING = _power("3/4", rows=1)
BORDA = _power("1/2", rows=1)
TERMS = (ONE, PERMUTATION, BIVARIATE, UNIVARIATE, PARAMETRIC, SORTING, BORDA)

Key = Callable[[Monomial], Fraction]
Rate = Callable[[Key], Monomial]


def _with_isotonic(term: Monomial) -> Rate:
    """Make the rate 1 ^ (term + the three-way minimum of (3.2))."""
    return lambda key: min(
        ONE, max(term, min(BIVARIATE, PARAMETRIC, UNIVARIATE, key=key), key=key), key=key
    )


minimax = _with_isotonic(PERMUTATION)
sorting = _with_isotonic(SORTING)


def prior_work(key: Key) -> Monomial:
    return min(ONE, BORDA, key=key)


def leading_term(rate: Rate, aspect: Fraction, growth: Fraction) -> Monomial:
    return rate(lambda term: term.exponent(aspect, growth))


def regimes(rate: Rate, aspect: Fraction) -> list[tuple[Monomial, Monomial]]:
    """List the N at which each regime starts, and its leading term, for n2 = n1^aspect."""
    crossings = {
        a.meets(b).exponent(aspect, Fraction(0))
        for a, b in combinations(TERMS, 2)
        if a.size != b.size
    }
    edges = sorted({Fraction(0), max(crossings) + 1, *(edge for edge in crossings if edge > 0)})
    table = [(ONE, leading_term(rate, aspect, edges[1] / 2))]
    for low, high in pairwise(edges):
        term = leading_term(rate, aspect, (low + high) / 2)
        if term != table[-1][1]:
            table.append((table[-1][1].meets(term), term))
    return table


#: Each table has a rate, and an aspect log n2 / log n1 inside the range that it is stated for.
#: The last range has no table in the paper.
TABLES: dict[str, tuple[Rate, Fraction]] = {
    "(3.4)": (minimax, Fraction(3, 4)),
    "(3.5)": (minimax, Fraction(1)),
    "(3.12) and (3.15)": (sorting, Fraction(1)),
    "(3.16)": (prior_work, Fraction(1)),
    "n1 > n2^2 (ours)": (minimax, Fraction(1, 4)),
}

#: The paper's displays give the N at which each regime starts and its rate.
PRINTED = {
    "(3.4)": [
        ("1", "1"),
        ("n1", "n1 N^-1"),
        ("n1^2", "N^-1/2"),
        ("n2^4", "n2^2/3 N^-2/3"),
        ("n1^3 n2", "n1 n2 N^-1"),
    ],
    "(3.5)": [("1", "1"), ("n1", "n1 N^-1"), ("n1^2", "N^-1/2"), ("n1^2 n2^2", "n1 n2 N^-1")],
    "(3.12) and (3.15)": [
        ("1", "1"),
        ("n1", "n1^3/4 N^-3/4"),
        ("n1^3", "N^-1/2"),
        ("n1^4", "n1 n2 N^-1"),
        ("n1^5", "n1^3/4 N^-3/4"),
    ],
    "(3.16)": [("1", "1"), ("n1", "n1^1/2 N^-1/2")],
}


def agrees(table: str, printed: list[tuple[str, str]]) -> bool:
    """Say whether these regimes are the ones that the table's rate has.

    A table for square matrices may write n1 for n2. Any other must have the very same monomials.
    """
    rate, aspect = TABLES[table]

    def reduced(term: Monomial) -> Monomial:
        return Monomial(rows=term.rows + term.columns, size=term.size) if aspect == 1 else term

    derived = [reduced(term) for regime in regimes(rate, aspect) for term in regime]
    return derived == [reduced(Monomial.of(text)) for regime in printed for text in regime]
