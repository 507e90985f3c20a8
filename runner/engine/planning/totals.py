"""Combines the terms of sums, products and extremes one by one, in the order given."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ....translator.ir.values import EPS, INF, NA, UNDF, Floats, Mask, is_na
from ..storage.packing import Integers
from .frame import Values

IDENTITIES = {"sum": 0.0, "prod": 1.0, "smin": INF, "smax": -INF, "sand": 1.0, "sor": 0.0}
COMBINATIONS: dict[str, np.ufunc] = {
    "sum": np.add,
    "prod": np.multiply,
    "smin": np.minimum,
    "smax": np.maximum,
    "sand": np.minimum,
    "sor": np.maximum,
}
_SMALL_BUFFER = 256


class Totals:
    """Each total has the bits that a loop over its terms would give, however they are batched."""

    def __init__(self, operator: str, count: int) -> None:
        self._operator = operator
        self._values = np.full(count, IDENTITIES[operator])
        self._has_specials = False
        self.overflowed: Values = False

    @cached_property
    def _marks(self) -> dict[str, Mask]:
        """The totals that have met each kind of term. `EPS` says that a zero total is stored."""
        kinds = ("EPS", "NA", "UNDF", "zero")
        return {kind: np.zeros(len(self._values), dtype=np.bool_) for kind in kinds}

    def add(self, places: Integers, terms: Floats, *, careful: bool) -> None:
        """`places` says which total each term belongs to."""
        if self._operator in ("sand", "sor"):
            terms = (terms != 0).astype(np.float64)
        elif careful:
            terms = self._without_specials(places, terms)
        elif self._operator == "prod":
            self._marks["zero"][places[terms == 0]] = True
        before = self._values.copy()
        with np.errstate(all="ignore"):
            COMBINATIONS[self._operator].at(self._values, places, terms)
        if self._operator in ("sum", "prod") and not np.isfinite(self._values).all():
            self._repeat_with_infinities(before, places, terms)

    def add_products(self, places: Integers, left: Floats, right: Floats) -> bool:
        """Add the products along the last axis, without forming them all at once.

        The other axes broadcast to the shape of `places`, which are distinct. If a total is not
        finite, nothing is added and the result is False.
        """
        totals, product = self._values[places], np.empty(places.shape)
        with np.errstate(all="ignore"):
            # With a large buffer numpy copies what it broadcasts, which takes most of the time.
            np.setbufsize(_SMALL_BUFFER)
            for first, second in zip(_slices(left), _slices(right), strict=True):
                totals += np.multiply(first, second, out=product)
        if is_finite := bool(np.isfinite(totals).all()):
            self._values[places] = totals
        return is_finite

    def result(self) -> Floats:
        totals = self._values
        if self._has_specials:
            marks = self._marks
            totals[marks["EPS"] & ~marks["zero"] & (totals == 0)] = EPS
            totals[marks["NA"]] = NA
            totals[marks["UNDF"]] = UNDF
        return totals

    def _without_specials(self, places: Integers, terms: Floats) -> Floats:
        marks, is_eps, is_nan = self._marks, terms == EPS, np.isnan(terms)
        self._has_specials = True
        if self._operator == "sum":
            # `EPS + 1 - 1` is a plain zero, so the last term that is not zero decides.
            marks["EPS"][places[terms != 0]] = is_eps[terms != 0]
        else:
            marks["EPS"][places[is_eps]] = True
        if self._operator == "prod":
            marks["zero"][places[terms == 0]] = True
        if is_nan.any():
            marks["NA"][places[is_na(terms)]] = True
            marks["UNDF"][places[is_nan & ~is_na(terms)]] = True
        return np.where(is_eps | is_nan, 0.0, terms)

    def _repeat_with_infinities(self, before: Floats, places: Integers, terms: Floats) -> None:
        """`INF - INF` and `0*INF` are 0, and an infinity from finite terms is an overflow."""
        is_affected = ~np.isfinite(self._values)
        totals, chosen = before.tolist(), is_affected[places]
        for place, term in zip(places[chosen].tolist(), terms[chosen].tolist(), strict=True):
            old = totals[place]
            new = old + term if self._operator == "sum" else old * term
            if math.isinf(new) and math.isfinite(old) and math.isfinite(term):
                self._marks["UNDF"][place] = self._has_specials = True
                self.overflowed = self._marks["UNDF"]
            totals[place] = new if new == new else 0.0
        self._values[is_affected] = np.array(totals)[is_affected]


def _slices(factor: Floats) -> Floats:
    return np.ascontiguousarray(np.moveaxis(factor, -1, 0))
