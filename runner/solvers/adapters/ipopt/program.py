"""An instance as a nonlinear program, and the way back to GAMS's levels and marginals."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from .....translator.ir.functions import FUNCTIONS
from .....translator.ir.values import EPS, Floats, Mask
from ...derivatives import Rows
from ...derivatives.sparse import Indices
from ...derivatives.starts import inside
from ...interface.instance import Instance
from ...interface.nonlinear import Apply
from ...interface.objective import find_definition, nodes

FEASIBILITY = 1e-6

_MOST_ROUNDS = 100
_SAME_BOUND = 1e-11
_NEAR_BOUND = 1e-6


class Point(NamedTuple):
    """Over all the instance's columns and rows, with GAMS's signs."""

    levels: Floats
    row_marginals: Floats


class _Tightening(NamedTuple):
    """Rows that became the lower (`side` 1) or the upper (-1) bound of their only free column."""

    side: int
    rows: Indices
    columns: Indices
    coefficients: Floats


class Program:
    """Minimise `objective_weights . rows(x) + costs . x` over the `free` columns and `kept` rows.

    An interior-point method needs room to move, so the objective's defining row is substituted,
    fixed columns are constants, and a linear row with one free column becomes a bound.
    """

    def __init__(self, instance: Instance, smoothing: float = 0.0) -> None:
        self.instance = instance
        self.rows = Rows(instance, smoothing)
        self.sign = -1.0 if instance.sense == "max" else 1.0
        self.lower, self.upper = instance.lower.copy(), instance.upper.copy()
        self.objective_weights = np.zeros(instance.row_count)
        self.costs = np.zeros(instance.column_count)
        self._kept = np.isfinite(instance.row_lower) | np.isfinite(instance.row_upper)
        self._definition = find_definition(instance)
        if self._definition:
            row, _, coefficient = self._definition
            self.objective_weights[row] = -self.sign / coefficient
            self._kept[row] = False
            self.lower[instance.objective] = self.upper[instance.objective] = 0.0
        elif instance.objective is not None:
            self.costs[instance.objective] = self.sign
        self._is_smooth = all(
            FUNCTIONS[node.function].smooth
            for node in nodes(instance.nonlinear)
            if isinstance(node, Apply) and node.function in FUNCTIONS
        )
        self._tightenings: list[_Tightening] = []
        for _ in range(_MOST_ROUNDS):
            if not self._turn_rows_into_bounds():
                break
        self.free = np.flatnonzero(self.lower < self.upper)
        self.start = np.clip(instance.levels, self.lower, self.upper)
        self.constant: Mask = self._kept & (self._free_counts() == 0)
        """The rows that no free column can change."""
        self.kept = np.flatnonzero(self._kept & ~self.constant)
        self.needed = self._kept | (self.objective_weights != 0)

    @cached_property
    def contradictions(self) -> Mask:
        """The violated rows that no free column can change."""
        if not self.constant.any():
            return self.constant
        return self.constant & (self.violations(self.start) > FEASIBILITY)

    def _free_counts(self) -> Indices:
        rows, columns, (count, _) = self.rows.jacobian_pattern
        return np.bincount(rows[(self.lower < self.upper)[columns]], minlength=count)

    def _linear_rows(self) -> tuple[Mask, Floats]:
        """The rows that are linear in the free columns, and a point at which to read their slopes.

        Fixed columns can make a row linear, as in the first period of a dynamic model, and often
        pin its last column to a bound. A smooth row is so if its slopes agree at two random points.
        """
        is_free = self.lower < self.upper
        if not (self._is_smooth and (self.rows.nonlinear_columns & ~is_free).any()):
            return ~self.rows.nonlinear_rows, np.where(is_free, 0.0, self.lower)
        centre = inside(self.instance.levels, self.lower, self.upper, 1e-2)
        room = np.minimum(np.minimum(centre - self.lower, self.upper - centre), abs(centre) + 1e-2)
        points = centre + room * np.random.default_rng(0).uniform(-0.5, 0.5, (2, len(centre)))
        linear, slopes = np.ones(self.instance.row_count, dtype=bool), []
        for x in points:
            linear &= np.isfinite(self.rows.values(x))
            slopes.append(self.rows.jacobian(x).copy())
        rows, columns, _ = self.rows.jacobian_pattern
        linear[rows[is_free[columns] & (slopes[0] != slopes[1])]] = False
        return linear, points[1]

    def _turn_rows_into_bounds(self) -> bool:
        instance, pattern = self.instance, self.rows.jacobian_pattern
        linear, origin = self._linear_rows()
        if not (self._kept & linear).any():
            return False
        slopes = self.rows.jacobian(origin)
        live = (self.lower < self.upper)[pattern.columns] & (slopes != 0)
        single = self._kept & linear & (np.bincount(pattern.rows[live], minlength=len(linear)) == 1)
        entries = live & single[pattern.rows] & ~instance.integral[pattern.columns]
        if not entries.any():
            return False
        rows, columns, slopes = pattern.rows[entries], pattern.columns[entries], slopes[entries]
        origin[columns] = 0.0
        rest = self.rows.values(origin)[rows]
        rows, columns, slopes, rest = (a[np.isfinite(rest)] for a in (rows, columns, slopes, rest))
        ends = np.sort(
            [
                (instance.row_lower[rows] - rest) / slopes,
                (instance.row_upper[rows] - rest) / slopes,
            ],
            axis=0,
        )
        ends = np.clip(ends, self.lower[columns], self.upper[columns])
        for side, bounds, end in ((1, self.lower, ends[0]), (-1, self.upper, ends[1])):
            tighter = np.flatnonzero(side * end > side * bounds[columns])
            tighter = tighter[np.argsort(-side * end[tighter], kind="stable")]
            tightest = tighter[np.unique(columns[tighter], return_index=True)[1]]
            bounds[columns[tightest]] = end[tightest]
            self._tightenings.append(
                _Tightening(side, rows[tightest], columns[tightest], slopes[tightest])
            )
        closed = columns[self.upper[columns] - self.lower[columns] < _SAME_BOUND]
        self.upper[closed] = self.lower[closed]
        # A row that contradicts the bounds stays, and is found violated among the constant ones.
        reached = self.rows.values(np.clip(origin, self.lower, self.upper))[rows]
        broken = np.isin(columns, closed) & (self.excess(reached, rows) > FEASIBILITY)
        self._kept[rows[~broken]] = False
        return len(closed) > 0

    def excess(self, values: Floats, rows: Indices | slice) -> Floats:
        with np.errstate(invalid="ignore"):
            below, above = (
                self.instance.row_lower[rows] - values,
                values - self.instance.row_upper[rows],
            )
        return np.where(np.isfinite(values), np.maximum(0.0, np.maximum(below, above)), np.inf)

    def expand(self, free_levels: Floats) -> Floats:
        x = self.start.copy()
        x[self.free] = free_levels
        return x

    def objective(self, x: Floats) -> float:
        """To be minimised; `x` has the substituted objective column at 0."""
        total = float(self.costs @ x)
        if self._definition:
            row = self._definition.row
            total += self.objective_weights[row] * (
                self.rows.values(x)[row] - self.instance.rhs[row]
            )
        return total

    def steepness(self, x: Floats) -> float:
        """The size of the objective's largest first or second derivative in the free columns."""
        weights, movable = self.objective_weights, self.lower < self.upper
        slopes = self.costs + self.rows.jacobian_pattern.transpose_times(
            self.rows.jacobian(x), weights
        )
        first, second, _ = self.rows.hessian_pattern
        curvatures = self.rows.hessian(x, weights)[movable[first] & movable[second]]
        return float(np.abs(np.append(slopes[movable], curvatures)).max(initial=0.0))

    def completed(self, x: Floats) -> Floats:
        """`x` with the level of a substituted objective."""
        if not self._definition:
            return x
        full, value = x.copy(), self.objective(x)
        full[self.instance.objective] = self.sign * value if np.isfinite(value) else 0.0
        return full

    def violations(self, x: Floats) -> Floats:
        """Each row's distance from its bounds, relative to its largest terms if they exceed 1."""
        x = self.completed(x)
        sizes = self.rows.jacobian_pattern.times(np.abs(self.rows.jacobian(x)), np.abs(x))
        return self.excess(self.rows.values(x), slice(None)) / np.clip(
            np.nan_to_num(sizes), 1.0, 1e6
        )

    def is_feasible(self, x: Floats) -> bool:
        return bool(self.violations(x).max(initial=0.0) <= FEASIBILITY)

    def point(self, free_levels: Floats, multipliers: Floats) -> Point:
        """From a solver's levels and its multipliers for the Lagrangian `f + multipliers . g`."""
        weights = self.objective_weights.copy()
        weights[self.kept] = multipliers
        return Point(
            np.clip(self.expand(free_levels), self.lower, self.upper), -self.sign * weights
        )

    def reduced_costs(self, x: Floats, row_marginals: Floats) -> Floats:
        costs = -self.rows.jacobian_pattern.transpose_times(self.rows.jacobian(x), row_marginals)
        if self.instance.objective is not None:
            costs[self.instance.objective] += 1.0
        return costs

    def duality_gap(self, point: Point) -> float:
        """If the program is convex, about how much the objective could still improve."""
        x, instance, free, kept = point.levels, self.instance, self.free, self.kept
        pull = self.sign * self.reduced_costs(*point)
        in_columns = _gains(pull, x, self.lower, self.upper)[free]
        in_rows = _gains(
            self.sign * point.row_marginals,
            self.rows.values(x),
            instance.row_lower,
            instance.row_upper,
        )[kept]
        return float(in_columns.sum() + in_rows.sum())

    def sharpened(self, point: Point) -> Point:
        """An interior method ends just short of its active bounds; this puts it on them."""
        x = point.levels
        pull = self.sign * self.reduced_costs(*point)
        bound = np.where(pull > 0, self.lower, self.upper)
        gap = np.abs(x - bound)
        for reach in (_NEAR_BOUND, _NEAR_BOUND * 1e-3):
            moved = np.where((gap < np.abs(pull)) & (gap < reach * (1 + np.abs(x))), bound, x)
            worst = self.violations(moved).max(initial=0.0)
            if worst <= max(FEASIBILITY / 100, self.violations(x).max(initial=0.0)):
                return Point(moved, point.row_marginals)
        return point

    def marginals(self, point: Point) -> tuple[Floats, Floats]:
        """Of the columns and of the rows: 0 where inactive, EPS where active at no cost."""
        instance, x = self.instance, self.completed(point.levels)
        values = self.rows.values(x)
        slack = np.minimum(values - instance.row_lower, instance.row_upper - values)
        row_marginals = point.row_marginals.copy()
        pull = self.reduced_costs(x, row_marginals)
        binding = _is_active(slack, row_marginals, values) | (
            instance.row_lower == instance.row_upper
        )
        for side, rows, columns, coefficients in reversed(self._tightenings):
            held = (side * self.sign * pull[columns] > 0) & _is_active(
                slack[rows], pull[columns], values[rows]
            )
            if held.any():
                row_marginals[rows[held]] = pull[columns[held]] / coefficients[held]
                binding[rows[held]] = True
                pull = self.reduced_costs(x, row_marginals)
        at_bound = _is_active(np.minimum(x - instance.lower, instance.upper - x), pull, x)
        at_bound |= instance.lower == instance.upper
        return _marked(pull, at_bound), _marked(row_marginals, binding)


def _gains(pull: Floats, level: Floats, lower: Floats, upper: Floats) -> Floats:
    """From moving each level to the bound that it is pulled to, or by its size if that is less."""
    room = np.where(pull > 0, level - lower, upper - level)
    return np.asarray(np.abs(pull * np.minimum(room, np.maximum(np.abs(level), 1.0))))


def _is_active(slack: Floats, marginal: Floats, level: Floats) -> Mask:
    """Of a slack and its marginal, the smaller one is what is left of the barrier."""
    return slack <= np.minimum(np.abs(marginal), 1e-3) * np.maximum(1.0, np.abs(level))


def _marked(marginals: Floats, active: Mask) -> Floats:
    return np.where(active, np.where(np.abs(marginals) < 1e-13, EPS, marginals), 0.0)
