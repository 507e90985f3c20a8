"""Plans `sum`, `prod`, `smin`, `smax`, `sand` and `sor`: a join, and then a group-by."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ....translator.ir import expressions as ir
from .context import Context
from .domain import Domain
from .frame import ORIGIN, Frame, Values
from .indices import bind
from .operands import OperandPlanner
from .operators import failure
from .plan import Plan, combined, evaluate_in_order
from .support import EVERYWHERE, Support, either
from .terms import Filter, Scope
from .totals import IDENTITIES as IDENTITIES
from .totals import Totals

_FEWEST_FOR_PRODUCTS = 256
"""With so many sums of products over a grid, it pays to add one term to all of them at a time."""
_PRODUCT_SPEED_UP = 16


def aggregate(planner: OperandPlanner, node: ir.Aggregate, scope: Scope) -> Plan:
    domain, inner_scope, _ = bind(planner, node.domain, node.condition, scope)
    body = planner.plan(node.body, inner_scope)
    skips_zeros = node.operator in ("sum", "sor")
    counts_zeros = node.operator in ("smin", "smax") and domain.size_without_condition() is not None
    if skips_zeros or counts_zeros:
        domain.narrow_to(body)
    reduction = _Reduction(planner.context, node.operator, domain, body, counts_zeros, scope)
    plan = over_domain(reduction.evaluate, domain, body, skips_zeros or counts_zeros)
    if counts_zeros:
        # Over an empty set the extreme is infinite, and not zero.
        is_empty = Filter(lambda _: not domain.size_without_condition(), frozenset(), is_rare=True)
        plan = plan._replace(support=either([plan.support, ((is_empty,),)]))
    reduction.outer = None if plan.draws else tuple(plan.cursors)
    return plan


def over_domain(
    evaluate: Callable[[Frame], Values], domain: Domain, body: Plan, skips_zeros: bool
) -> Plan:
    """The plan of an operation that combines `body` over the rows of `domain`."""
    plan = combined(evaluate, [body, *domain.conditions])
    return plan._replace(
        support=_support(domain) if skips_zeros and not plan.draws else EVERYWHERE,
        cursors=(plan.cursors | domain.outer_cursors) - set(domain.cursors),
        inner=plan.inner | set(domain.cursors),
    )


def _support(domain: Domain) -> Support:
    """A sum is nonzero only where some row of its domain exists and has a nonzero term."""
    required = (*domain.ranges, *domain.clauses)
    if not domain.clauses and not all(domain.hint) and not domain.outer_cursors:
        return EVERYWHERE
    return tuple(required + alternative for alternative in domain.hint)


class _Reduction:
    def __init__(
        self,
        context: Context,
        operator: str,
        domain: Domain,
        body: Plan,
        counts_zeros: bool,
        scope: Scope,
    ) -> None:
        self._context = context
        self._operator = operator
        self._domain = domain
        self._body = body
        self._counts_zeros = counts_zeros
        self._scope = scope
        self.outer: tuple[object, ...] | None = None
        """The cursors on which the result depends; None if each row must be evaluated anew."""

    def evaluate(self, frame: Frame) -> Values:
        if self.outer is not None:
            frame = frame.narrowed(self.outer)
        context, body = self._context, self._body
        totals = Totals(self._operator, frame.size)
        counts = np.zeros(frame.size, dtype=np.intp)
        # Rounding depends on the order, and models branch on sums that must be exactly 1.
        ordered = self._operator in ("sum", "prod")
        cost = 1 / _PRODUCT_SPEED_UP if self._is_matrix_product(frame) else 1.0
        for piece in self._domain.pieces(frame, ordered=ordered, draws=body.draws, grid_cost=cost):
            if self._add_products(piece, totals):
                continue
            origins, values = piece.flat(piece.column(ORIGIN)), evaluate_in_order(body, piece)
            totals.add(origins, piece.flat(values), careful=context.careful)
            if self._counts_zeros:
                counts += np.bincount(origins, minlength=frame.size)
        if self._counts_zeros:
            (skipped,) = (counts < (self._domain.size_without_condition() or 0)).nonzero()
            totals.add(skipped, np.zeros(len(skipped)), careful=False)
        if totals.overflowed is not False:
            fail = failure(context, self._operator, frame, self._scope)
            fail("overflow", totals.overflowed.reshape(frame.shape))
        return totals.result()[0] if frame.size == 1 else totals.result().reshape(frame.shape)

    def _is_matrix_product(self, frame: Frame) -> bool:
        """Whether `_add_products` will take the whole grid, and read each factor far less often."""
        factors, domain = self._body.factors, self._domain
        if self._operator != "sum" or not factors or frame.size < _FEWEST_FOR_PRODUCTS:
            return False
        if len(domain.cursors) != 1 or domain.size_without_condition() is None:
            return False
        if self._context.careful or any(r.has_special for t in self._body.tables for r in t.runs):
            return False
        return all(
            domain.cursors[0] in plan.cursors
            and _PRODUCT_SPEED_UP * frame.narrowed(tuple(plan.cursors - {*domain.cursors})).size
            <= frame.size
            for plan in factors
        )

    def _add_products(self, piece: Frame, totals: Totals) -> bool:
        """A matrix product, if that is what the piece is."""
        origin = piece.column(ORIGIN)
        if self._operator != "sum" or not self._body.factors or self._context.careful:
            return False
        if np.size(origin) < _FEWEST_FOR_PRODUCTS or np.shape(origin) != (*piece.shape[:-1], 1):
            return False
        is_spanned = all(self._domain.cursors[-1] in plan.cursors for plan in self._body.factors)
        if not is_spanned or np.any(np.diff(np.ravel(origin)) == 0):
            return False
        left, right = (plan.evaluate(piece) for plan in self._body.factors)
        if self._context.careful or not np.shape(left)[-1:] == np.shape(right)[-1:] != ():
            return False
        return totals.add_products(origin[..., 0], left, right)
