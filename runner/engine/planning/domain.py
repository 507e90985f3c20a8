"""The rows of a sum, an assignment, an equation or a loop."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

from ..storage.keys import Keys, distinct
from ..storage.table import Table
from . import joins
from .frame import ORIGIN, UNIT, Frame, gather
from .memory import WORTH_CHECKING, require_memory
from .plan import Plan
from .support import EVERYWHERE, Support, both
from .terms import Atom, Clause, Cursor

SMALL_GRID = 4096
"""Up to this many rows, visiting them all is quicker than choosing a join order."""

# Alternatives must be merged by a sort, so they must save this much to be chosen.
_MERGE_PENALTY = 4
_ROWS_PER_INDEXED_RECORD = 4


@dataclass
class Domain:
    cursors: tuple[Cursor, ...] = ()
    """In record order."""
    ranges: list[Clause] = field(default_factory=list)
    """What the controlling sets demand."""
    clauses: list[Clause] = field(default_factory=list)
    """The parts of the condition that cannot fail."""
    guards: list[Plan] = field(default_factory=list)
    """The other parts, which are evaluated last and in order."""
    conditions: list[Plan] = field(default_factory=list)
    """All the parts of the condition."""
    hint: Support = EVERYWHERE
    """Rows outside this may be left out."""
    hinting: list[Plan] = field(default_factory=list)
    """The plans that the hint was taken from."""
    _hint_versions: object = None
    _visited: float = 0.0
    _indexed: dict[Table, int] = field(default_factory=dict)
    _orders: dict[object, tuple[list[int], tuple[list[joins.Step], float]]] = field(
        default_factory=dict
    )
    _grid: tuple[list[Keys], Frame] | None = None

    def narrow_to(self, plan: Plan, support: Support | None = None) -> None:
        """Allow rows to be left out where `plan` is zero, or outside the wider `support`."""
        if not any(guard.draws for guard in self.guards):
            self.hint = both(self.hint, plan.support if support is None else support)
            self.hinting.append(plan)

    @property
    def outer_cursors(self) -> frozenset[Cursor]:
        """The cursors of the enclosing frame on which the rows depend."""
        parts: list[Clause | Plan] = [*self.ranges, *self.conditions]
        return frozenset().union(*(part.cursors for part in parts)) - set(self.cursors)

    def rows(self, outer: Frame, *, ordered: bool = False) -> Frame:
        """The rows for each row of `outer`, with an ORIGIN column that never decreases."""
        pieces, count = [], 0
        for piece in self.pieces(outer, ordered=ordered):
            pieces.append(piece)
            count += piece.size
            if count > WORTH_CHECKING:
                expected = max(count, piece.size * outer.share / piece.share)
                require_memory("its domain", expected, len(self.cursors))
        return outer.extended(pieces, self.cursors)

    def pieces(
        self, outer: Frame, *, ordered: bool = False, draws: int = 0, grid_cost: float = 1.0
    ) -> Iterator[Frame]:
        """The same in pieces, of which none is empty. `ordered` asks for record order.

        `draws` counts the random calls that the caller makes on each piece. If the condition
        makes some too, they must take turns, and so each piece is one row. `grid_cost` is what
        a row costs the caller, against the usual, if the hint is not used.
        """
        is_plain = self._product is not None and not (self.clauses or self.guards)
        if outer is UNIT and is_plain and (grid := self._small_grid()):
            return iter([grid])
        return self._pieces(outer, ordered, draws, grid_cost)

    def _small_grid(self) -> Frame | None:
        """A plain product of sets stays the same frame for as long as the sets stay."""
        sets = [atom.table.keys for atom in self._product or ()]
        if not 0 < math.prod([keys.count for keys in sets]) <= min(SMALL_GRID, joins.PIECE_ROWS):
            return None
        if self._grid is None or self._grid[0] != sets:
            self._grid = sets, next(joins.run(self._plain_steps, UNIT.as_origin()))
        return self._grid[1]

    def _pieces(self, outer: Frame, ordered: bool, draws: int, grid_cost: float) -> Iterator[Frame]:
        if not all(c.table.size for c in (*self.ranges, *self.clauses) if isinstance(c, Atom)):
            return
        own_draws = sum(guard.draws for guard in self.guards)
        ordered = ordered or own_draws + draws > 0
        alternatives = self._choose(outer.size, grid_cost)
        start = outer.as_origin()
        pieces = (piece for steps in alternatives for piece in joins.run(steps, start))
        if len(alternatives) > 1 or any(self._needs_merge(s, ordered) for s in alternatives):
            pieces = (piece for piece in self._merged(outer, list(pieces)))
        if own_draws and own_draws + draws > 1:
            pieces = (row for piece in pieces for row in piece.pieces(1))
        for piece in pieces:
            for guard in self.guards:
                if piece.size:
                    piece = piece.where(guard.evaluate(piece))
            if piece.size:
                yield piece

    def size_without_condition(self) -> int | None:
        """The number of rows for each outer row, if the domain is a plain product of sets."""
        if self._product is None or self.clauses or self.guards:
            return None
        return math.prod(atom.table.keys.count for atom in self._product)

    @property
    def is_product(self) -> bool:
        """Whether the controlling sets range freely, whatever the outer row."""
        return self._product is not None

    @cached_property
    def _product(self) -> list[Atom] | None:
        atoms = [clause for clause in self.ranges if isinstance(clause, Atom)]
        terms = tuple(term for atom in atoms for term in atom.terms)
        return atoms if len(atoms) == len(self.ranges) and terms == self.cursors else None

    @cached_property
    def _plain_steps(self) -> list[joins.Step]:
        return joins.record_order(self.ranges + self.clauses, frozenset(self.cursors))

    def _choose(self, outer_size: int, grid_cost: float) -> list[list[joins.Step]]:
        bound = outer_size
        for clause, binds in self._plain_steps:
            if binds and isinstance(clause, Atom):
                bound *= clause.table.keys.count
        if bound <= SMALL_GRID:
            return [self._plain_steps]
        steps, cost = self._order((), frozenset(self.cursors))
        cost *= grid_cost
        if not self._is_hint_worth_reading(outer_size * cost):
            return [steps]
        inner = frozenset().union(*(plan.inner for plan in self.hinting))
        unbound = inner | frozenset(self.cursors)
        choices = [
            self._order(alternative, unbound)
            for alternative in self.hint
            if all(c.table.keys.count for c in alternative if isinstance(c, Atom))
        ]
        penalty = _MERGE_PENALTY if len(choices) > 1 or inner else 1.5
        if penalty * sum(choice[1] for choice in choices) < cost:
            return [choice[0] for choice in choices]
        return [steps]

    def _order(
        self, more: tuple[Clause, ...], unbound: frozenset[Cursor]
    ) -> tuple[list[joins.Step], float]:
        """The joins for the domain and `more` clauses. They are kept while the tables stay."""
        clauses = [*self.ranges, *self.clauses, *more]
        versions = [clause.table.version for clause in clauses if isinstance(clause, Atom)]
        if more not in self._orders or self._orders[more][0] != versions:
            self._orders[more] = versions, joins.order(clauses, unbound)
        return self._orders[more][1]

    def _is_hint_worth_reading(self, rows: float) -> bool:
        """Indexing the hint's tables must cost less than the rows visited since they changed."""
        if not all(self.hint):
            return False
        tables = {c.table for alternative in self.hint for c in alternative if isinstance(c, Atom)}
        versions = {table: table.version for table in tables}
        if versions != self._hint_versions:
            self._hint_versions, self._visited = versions, 0.0
        self._visited += rows
        stale = (table for table in tables if self._indexed.get(table) != versions[table])
        if self._visited < _ROWS_PER_INDEXED_RECORD * sum(table.size for table in stale):
            return False
        self._indexed = versions
        return not any(plan.hides_nan() for plan in self.hinting)

    def _needs_merge(self, steps: list[joins.Step], ordered: bool) -> bool:
        if steps is self._plain_steps:
            return False
        bound = tuple(
            term
            for clause, binds in steps
            if isinstance(clause, Atom)
            for term in clause.terms
            if term in binds
        )
        return bound != self.cursors if ordered else len(bound) != len(self.cursors)

    def _merged(self, outer: Frame, pieces: list[Frame]) -> Iterator[Frame]:
        if pieces:
            names = (ORIGIN, *self.cursors)
            columns = [gather(pieces, name) for name in names]
            keys, _ = distinct(columns, columns[0].shape)
            yield outer.take(keys.columns[0], dict(zip(names, keys.columns, strict=True)))
