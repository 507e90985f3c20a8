"""Joins a model's generated equations into an instance."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from itertools import accumulate

import numpy as np

from ....translator.ir.statements import ModelEquation, Solve
from ....translator.ir.symbols import Symbol
from ....translator.ir.values import Mask
from ...solvers.interface.instance import Block, Instance, Matrix
from ...solvers.interface.nonlinear import NonlinearTerms
from ..handles import ASYNCHRONOUS_LINKS
from ..planning.context import Context
from ..storage.keys import Keys, flatten
from ..storage.packing import Integers
from . import checks
from .attributes import column_attributes
from .columns import Columns, field
from .equations import GeneratedEquation
from .forms import Form, LinearTerm
from .pairs import COMPLEMENTARITY, Pair, pair_rows
from .rows import Entries, EquationRows, compress, constant_side


class Assembly:
    """An instance, and where its rows and columns came from.

    It shares with the assembly `before` whatever is unchanged, which also tells a solver so.
    """

    def __init__(
        self,
        context: Context,
        solve: Solve,
        generated: list[GeneratedEquation],
        before: Assembly | None,
        hold_fixed: bool,
    ) -> None:
        self._context = context
        self._hold_fixed = hold_fixed
        self._solve = solve
        self._known: dict[Form, EquationRows] = {}
        """Rows of the assembly before, while this one is being made."""
        errors = context.error_count
        self._pairs: dict[Form, Pair] = {}
        if solve.type in COMPLEMENTARITY:
            self._pair(generated, before._pairs if before else {})
        self._number(generated, before, {})
        # As in GAMS, a record whose entries all cancel is no column.
        if context.error_count == errors and (
            unused := _unused(self.equations, self.columns, solve)
        ):
            self._number(generated, self, unused)
        context.location = solve.location
        self.instance: Instance = self._instance(before.instance if before else None)
        self._known.clear()
        del self._entries

    @property
    def nonzeros(self) -> int:
        linear = len(self.instance.matrix.values)
        return linear + sum(rows.entries_only_nonlinear for rows in self.equations)

    def place(self, symbol: Symbol) -> tuple[Keys, slice] | None:
        """The records of a variable or an equation that have a column or a row, and which."""
        for block in self.columns.blocks:
            if block.variable is symbol:
                return block.keys, block.span
        for member, keys, span in self.row_places():
            if member.equation is symbol and keys.count:
                return keys, span
        return None

    def row_places(self) -> Iterator[tuple[ModelEquation, Keys, slice]]:
        """Each equation of the model, with the keys and the numbers of its rows."""
        start = 0
        for rows in self.equations:
            for member, keys in rows.generated.records(rows.keys):
                yield member, keys, slice(start, start := start + keys.count)

    def _pair(self, generated: list[GeneratedEquation], known: dict[Form, Pair]) -> None:
        terms = _terms(generated)
        for each in generated:
            kept = None if each.member.alternatives else known.get(each.form)
            if pair := kept or pair_rows(self._context, each, terms):
                self._pairs[each.form] = pair

    def _number(
        self,
        generated: list[GeneratedEquation],
        before: Assembly | None,
        unused: dict[Symbol, Keys],
    ) -> None:
        context, solve = self._context, self._solve
        terms = _terms(generated) + [term for pair in self._pairs.values() for term in pair.terms]
        earlier = before.columns if before else None
        self.columns: Columns = Columns(
            context, terms, self._hold_fixed, solve.objective, earlier, unused
        )
        reusable = before.equations if before and self.columns.numbers_like(earlier) else []
        self._known = {rows.generated.form: rows for rows in reusable}
        # New rows are written where the matrix will have them. Untouched memory costs nothing.
        self._entries = room = Entries.empty(sum(each.form.entry_count for each in generated))
        self.equations: list[EquationRows] = []
        for each in generated:
            self.equations.append(rows := self._rows(each, self.columns, room))
            room = room.after(len(rows.values))

    def _rows(self, generated: GeneratedEquation, columns: Columns, room: Entries) -> EquationRows:
        context, pair = self._context, self._pairs.get(generated.form)
        known = self._known.get(generated.form)
        if known and known.generated is generated and not pair:
            return known
        context.location = generated.definition.location
        if known and known.keys is generated.keys:
            rows = copy(known)
            rows.generated, rows.rhs = generated, constant_side(generated)
            checks.finite_constants(context, rows)
            if not pair:
                return rows
        else:
            rows = compress(generated, columns, room)
            checks.finite_constants(context, rows)
            checks.finite_coefficients(context, rows)
        if pair:
            rows.partners = pair.partners(columns)
        is_empty = ~rows.has_entries()
        # In an EMP a constant may be the function of a variational inequality.
        if is_empty.any() and self._solve.type != "EMP":
            # An empty row whose partner is free to move is the MCP solver's to complain of.
            if pair:
                is_empty &= pair.is_fixed(context)
            else:
                is_empty = checks.empty_rows(context, self._solve, rows, is_empty)
            rows.keep(~is_empty)
        return rows

    def _instance(self, last: Instance | None) -> Instance:
        context, solve, equations = self._context, self._solve, self.equations
        starts = accumulate((rows.keys.count for rows in equations), initial=0)
        placed = [pair for pair in zip(equations, starts, strict=False) if pair[0].keys.count]
        rhs = _joined([rows.rhs for rows in equations], np.float64)
        row_lower, row_upper = np.empty_like(rhs), np.empty_like(rhs)
        for rows, start in placed:
            span = slice(start, start + rows.keys.count)
            row_lower[span], row_upper[span] = rows.bounds()
        row_blocks = tuple(
            [block for rows, start in placed for block in rows.generated.blocks(rows.keys, start)]
        )
        attributes = column_attributes(context, solve, self.columns)
        instance = Instance(
            name=solve.model.name,
            type=solve.type,
            labels=context.labels,
            rows=_old_if_same(row_blocks, last.rows if last else ()),
            columns=_old_if_same(attributes.blocks, last.columns if last else ()),
            matrix=self._matrix(last.matrix if last else None),
            rhs=rhs,
            row_lower=row_lower,
            row_upper=row_upper,
            lower=attributes.lower,
            upper=attributes.upper,
            levels=attributes.levels,
            integral=attributes.integral,
            sense=solve.sense,
            objective=checks.objective_column(context, solve, self.columns),
            nonlinear=tuple(
                NonlinearTerms(rows.nonlinear[0] + start, rows.nonlinear[1])
                for rows, start in placed
                if rows.nonlinear
            ),
            location=solve.location,
        )
        if solve.type in COMPLEMENTARITY:
            instance.partners = _joined([_partners(rows) for rows in equations], np.int32)
        if instance.nonlinear or solve.type in COMPLEMENTARITY:
            marginals = [field(context, m.equation, "m", keys) for m, keys, _ in self.row_places()]
            instance.row_marginals = np.nan_to_num(_joined(marginals, np.float64))
        elif solve.type in ("LP", "RMIP"):
            # A job has no solver that remembers the last basis.
            is_job = context.setting(solve.model, "solvelink", 0) in ASYNCHRONOUS_LINKS
            instance.basic = self._basic() if is_job else None
        return instance

    def _basic(self) -> Mask:
        """As in GAMS, the marginals carry the basis: EPS is nonbasic, and 0 is basic."""
        places = [(block.variable, block.keys) for block in self.columns.blocks]
        places += [(member.equation, keys) for member, keys, _ in self.row_places()]
        table = self._context.database.table
        found = [
            flatten(table(symbol, "m").lookup_keys(keys), (keys.count,)) == 0
            for symbol, keys in places
        ]
        return np.concatenate(found)

    def _is_unchanged(self, rows: EquationRows) -> bool:
        known = self._known.get(rows.generated.form)
        return known is not None and known.lengths is rows.lengths

    def _matrix(self, last: Matrix | None) -> Matrix:
        equations = self.equations
        if last and all(self._is_unchanged(rows) for rows in equations):
            return last
        starts = _joined([np.zeros(1, np.int32), *(rows.lengths for rows in equations)], np.int32)
        (columns, values), start = self._entries, 0
        for rows in equations:
            span = slice(start, start := start + len(rows.values))
            # numpy skips the copy of what is in place.
            columns[span], values[span] = rows.columns, rows.values
        matrix = Matrix(starts.cumsum(out=starts), columns[:start], values[:start])
        if last and _same_matrix(matrix, last):
            matrix = last
        # The equations keep views of the matrix, and not a second copy of it.
        start = 0
        for rows in equations:
            span = slice(start, start := start + len(rows.values))
            rows.columns, rows.values = matrix.columns[span], matrix.values[span]
        return matrix


def _terms(generated: list[GeneratedEquation]) -> list[LinearTerm]:
    linear = [term for each in generated for term in each.form.terms]
    return linear + [term for each in generated for term, _ in each.form.nested]


def _partners(rows: EquationRows) -> Integers:
    return np.full(rows.keys.count, -1) if rows.partners is None else rows.partners


def _unused(equations: list[EquationRows], columns: Columns, solve: Solve) -> dict[Symbol, Keys]:
    """The records that have a column but no entry in it."""
    if not any(rows.lost_entries for rows in equations):
        return {}
    used = [rows.columns for rows in equations] + [_partners(rows) for rows in equations]
    used += [
        np.ravel(columns.columns(t)) for rows in equations for t, _ in rows.generated.form.nested
    ]
    is_unused = np.ones(columns.count, dtype=np.bool_)
    for numbers in used:
        is_unused[numbers if numbers.min(initial=0) >= 0 else numbers[numbers >= 0]] = False
    return {
        block.variable: block.keys.select(is_unused[block.span])
        for block in columns.blocks
        if is_unused[block.span].any() and block.variable is not solve.objective
    }


def _joined(parts: Sequence[Integers], dtype: type) -> Integers:
    return np.concatenate([np.empty(0, dtype), *parts], dtype=dtype, casting="unsafe")


def _same_matrix(new: Matrix, old: Matrix) -> bool:
    return (
        np.array_equal(new.values, old.values)
        and np.array_equal(new.columns, old.columns)
        and np.array_equal(new.starts, old.starts)
    )


def _old_if_same(new: tuple[Block, ...], old: tuple[Block, ...]) -> tuple[Block, ...]:
    is_same = len(new) == len(old) and all(
        a.keys is b.keys and a[:3] == b[:3] for a, b in zip(new, old, strict=True)
    )
    return old if is_same else new
