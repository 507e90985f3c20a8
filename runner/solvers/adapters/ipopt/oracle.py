"""Hands a program to CasADi's interfaces to Ipopt and Bonmin."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

import casadi
import numpy as np

from .....translator.ir.values import Floats
from .... import activity
from ...derivatives.sparse import Indices, numbering
from ...interface import work
from ...interface.remaining_limits import Budget
from ..isolation import printing_to
from . import blas
from .program import Point, Program

_QUIET = {
    "print_time": False,
    "show_eval_warnings": False,
    "error_on_fail": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
}


class Callback(casadi.Callback):  # type: ignore[misc]
    """A CasADi function whose outputs are computed by Python functions of its inputs' arrays."""

    def __init__(self, inputs: Sequence[Any], *outputs: tuple[Any, Callable[..., Any]]) -> None:
        super().__init__()
        self._inputs, self._outputs = inputs, outputs
        self.failure: BaseException | None = None
        """The solver would take an exception for an undefined point, so it is kept for later."""
        self.construct("callback", {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_sparsity_in(self, index: int) -> Any:
        return self._inputs[index]

    def get_sparsity_out(self, index: int) -> Any:
        return self._outputs[index][0]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        try:
            arrays = [np.frombuffer(argument or b"") for argument in arguments]
            for result, (_, compute) in zip(results, self._outputs, strict=True):
                if result and not self.failure:
                    np.frombuffer(result)[:] = compute(*arrays)
        except BaseException as failure:
            self.failure = failure
        if self.failure:
            raise RuntimeError("the evaluation failed")
        return 0


def dense(size: int) -> Any:
    return casadi.Sparsity.dense(size, 1)


def _compress(rows: Indices, columns: Indices, shape: tuple[int, int]) -> tuple[Any, Indices]:
    """CasADi's pattern of the entries with no negative index, and their positions in its order."""
    entries = np.flatnonzero((rows >= 0) & (columns >= 0))
    entries = entries[np.lexsort((rows[entries], columns[entries]))]
    starts = np.searchsorted(columns[entries], np.arange(shape[1] + 1))
    return casadi.Sparsity(*shape, starts.tolist(), rows[entries].tolist()), entries


class Oracle:
    """The program's functions of its free columns."""

    def __init__(self, program: Program) -> None:
        self.program = program
        n, m = len(program.free), len(program.kept)
        row_number = numbering(program.kept, program.instance.row_count)
        column_number = numbering(program.free, program.instance.column_count)
        rows, columns, _ = program.rows.jacobian_pattern
        jacobian, self._jacobian_entries = _compress(
            row_number[rows], column_number[columns], (m, n)
        )
        self._objective_entries = np.flatnonzero(program.objective_weights[rows])
        rows, columns, _ = program.rows.hessian_pattern
        hessian, self._hessian_entries = _compress(
            column_number[columns], column_number[rows], (n, n)
        )
        self._patterns = jacobian, hessian
        point = (dense(n), dense(0))
        objective, constraints = (dense(1), self._objective), (dense(m), self._constraints)
        self._values = Callback(point, objective, constraints)
        self._derivatives = {
            "grad_f": Callback(point, objective, (dense(n), self._gradient)),
            "jac_g": Callback(point, constraints, (jacobian, self._jacobian)),
            "hess_lag": Callback((*point, dense(1), dense(m)), (hessian, self._hessian)),
        }

    def charge_step(self, budget: Budget) -> None:
        if budget.work_left < math.inf:
            budget.work_left -= self.work_of_step

    @cached_property
    def work_of_step(self) -> float:
        """Where rows couple dense blocks, the fill of the factors costs more than all else."""
        jacobian, hessian = self._patterns
        m, n = jacobian.shape
        upper = casadi.blockcat([[hessian, jacobian.T], [casadi.DM(m, n), casadi.DM(m, m)]])
        upper = upper.sparsity() + casadi.Sparsity.diag(n + m)
        factor, _ = (upper + upper.T).ldl(True)
        lengths = np.bincount(factor.row(), minlength=1).astype(np.float64)
        return work.newton_step(n + m + jacobian.nnz() + hessian.nnz(), float((lengths**2).sum()))

    def run(self, plugin: str, options: Mapping[str, Any], **inputs: Floats) -> tuple[Point, str]:
        """Where the solver ends, and its word for why."""
        x, p = casadi.MX.sym("x", len(self.program.free)), casadi.MX.sym("p", 0)
        f, g = self._values(x, p)
        options = {**_QUIET, **self._derivatives, **options}
        try:
            with printing_to(activity.solver_log()):  # CasADi prints through Python.
                solver = casadi.nlpsol(plugin, plugin, {"x": x, "p": p, "f": f, "g": g}, options)
                blas.use_one_thread()
                found = solver(**inputs)
        finally:
            for callback in (self._values, *options.values()):
                if isinstance(callback, Callback) and callback.failure:
                    raise callback.failure
        point = self.program.point(found["x"].full().ravel(), found["lam_g"].full().ravel())
        return point, solver.stats()["return_status"]

    def _objective(self, x: Floats, _: Floats) -> float:
        return self.program.objective(self.program.expand(x))

    def _constraints(self, x: Floats, _: Floats) -> Floats:
        return self.program.rows.values(self.program.expand(x))[self.program.kept]

    def _gradient(self, x: Floats, _: Floats) -> Floats:
        program, entries = self.program, self._objective_entries
        rows, columns, _shape = program.rows.jacobian_pattern
        slopes = program.rows.jacobian(program.expand(x))[entries]
        gradient = program.costs.copy()
        gradient[columns[entries]] += slopes * program.objective_weights[rows[entries]]
        return gradient[program.free]

    def _jacobian(self, x: Floats, _: Floats) -> Floats:
        return self.program.rows.jacobian(self.program.expand(x))[self._jacobian_entries]

    def _hessian(self, x: Floats, _: Floats, factor: Floats, multipliers: Floats) -> Floats:
        weights = self.program.objective_weights * factor[0]
        weights[self.program.kept] = multipliers
        return self.program.rows.hessian(self.program.expand(x), weights)[self._hessian_entries]
