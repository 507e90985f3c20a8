"""One problem inside HiGHS, and the changes that turn it into the next."""

from __future__ import annotations

import math

import numpy as np
from highspy import _core as core

from .....translator.diagnostics import Diagnostic
from .....translator.ir.values import Floats, Mask
from ...interface.option_files import wants_start
from ...interface.problem import (
    Duals,
    End,
    Outcome,
    Problem,
    Products,
    Refusal,
    Settings,
)
from ..basis import BASIC, Bases, Statuses, given_statuses, resting_at_bounds, same_names
from .callbacks import Callbacks
from .settings import configure, method_from_scratch

_OK, _ERROR = core.HighsStatus.kOk, core.HighsStatus.kError
_ROWWISE = 2
_TRIANGULAR = 1
_FEASIBLE = 2
_LARGEST_SEMI_BOUND = 1e5
"""HiGHS lowers a greater bound to this one, which could cut off the optimum."""
_MOST_EDITED_ENTRIES = 200
_BRIEF_ENTRIES = 5000
"""A smaller LP ends at once, and watching for Ctrl-C would cost more than solving it again."""

_ENDS = {
    "kOptimal": End.OPTIMAL,
    "kInfeasible": End.INFEASIBLE,
    "kUnbounded": End.UNBOUNDED,
    "kUnboundedOrInfeasible": End.INFEASIBLE_OR_UNBOUNDED,
    "kTimeLimit": End.TIME_LIMIT,
    "kIterationLimit": End.ITERATION_LIMIT,
    "kSolutionLimit": End.ITERATION_LIMIT,
    "kObjectiveBound": End.OTHER_LIMIT,
    "kObjectiveTarget": End.OTHER_LIMIT,
    "kMemoryLimit": End.OTHER_LIMIT,
    "kInterrupt": End.INTERRUPTED,
}
_END_OF_STATUS = {int(getattr(core.HighsModelStatus, name)): end for name, end in _ENDS.items()}
_BASIS_STATUSES = np.array([core.HighsBasisStatus(code) for code in range(4)], dtype=object)


class HighsModel:
    """Keeps the last problem loaded, and passes HiGHS only what differs from it."""

    def __init__(self, bases: Bases | None = None) -> None:
        self._highs = core._Highs()
        self._callbacks = Callbacks(self._highs)
        self.loaded: Problem | None = None
        self._settings: Settings | None = None
        self._last: Outcome | None = None
        self._bases = bases or Bases()

    def solve(self, problem: Problem, settings: Settings) -> Outcome:
        _check(problem)
        warnings = self._configure(problem, settings)
        self._callbacks.log_if_asked()
        warm = self._update(problem, settings.warm)
        if settings.load_only:
            return Outcome(End.LOADED, diagnostics=warnings)
        if problem.discrete and problem.start is not None and wants_start(settings.options):
            columns = np.arange(len(problem.start), dtype=np.int32)
            self._highs.setSolution(len(columns), columns, problem.start)
        for name, value in () if warm else method_from_scratch(problem, settings).items():
            self._highs.setOptionValue(name, value)
            self._settings = None  # The next solve has a basis, and goes back to the simplex.
        outcome = self._run(problem, settings)
        if outcome.end is End.FAILED and not settings.barrier:
            outcome = self._retry(problem, settings, warm)
        outcome.diagnostics += warnings
        self._last = Outcome(outcome.end, outcome.x, activity=outcome.activity, duals=outcome.duals)
        return outcome

    def remember_basis(self) -> None:
        if self.loaded and self.loaded.columns and self._last:
            self._bases.remember(self.loaded, self._last)
            self._last = None

    def find_ray(self, problem: Problem, seconds: float) -> Floats | None:
        """A direction in which the objective of an unbounded LP improves for ever."""
        settings = Settings(seconds=seconds)
        self._configure(problem, settings)
        self._load(problem)
        self._highs.setOptionValue("presolve", "off")
        self.loaded = self._settings = None
        if self._run(problem, settings).end is not End.UNBOUNDED:
            return None
        _, exists, ray = self._highs.getPrimalRay()
        return np.array(ray) if exists and np.any(ray) else None

    def _configure(self, problem: Problem, settings: Settings) -> list[Diagnostic]:
        if settings == self._settings and not problem.discrete:
            return []
        self._settings = None if problem.discrete else settings
        self._callbacks.is_logging = False
        return configure(self._highs, problem, settings)

    def _update(self, problem: Problem, warm: bool) -> bool:
        """Bring HiGHS's copy up to date, and say whether it has a basis to start from."""
        old = self.loaded
        warm = warm and problem.linear and not problem.discrete
        if warm and old and old.linear and not old.discrete and self._edit(old, problem):
            self.loaded, self._last = problem, None
            return True
        self.remember_basis()
        self.loaded = None
        self._load(problem)
        self.loaded = problem
        start = self._bases.recall(problem) if warm and problem.columns else None
        start = given_statuses(problem) if warm and start is None else start
        if start is not None:
            self._set_basis(problem, start)
        return start is not None

    def _load(self, problem: Problem) -> None:
        starts, columns, values = problem.matrix
        kinds = np.zeros(len(problem.cost), dtype=np.int32)
        if problem.integral is not None:
            kinds += problem.integral
        if problem.semi is not None:
            kinds[problem.semi] += 2
        status = self._highs.passModel(
            *(len(problem.cost), len(problem.row_lower), len(values)),
            *(_ROWWISE, -1 if problem.maximise else 1, 0.0, problem.cost),
            *(problem.lower, problem.upper, problem.row_lower, problem.row_upper),
            *(starts, columns, values, kinds),
        )
        if status != _ERROR and problem.cost_products is not None:
            status = self._highs.passHessian(*_hessian(problem.cost_products, len(problem.cost)))
        if status == _ERROR:
            raise Refusal("takes no coefficient, and no binding bound, of 1e20 or more")

    def _edit(self, old: Problem, new: Problem) -> bool:
        """Turn `old` into `new` in place, if they differ only in numbers."""
        if not (same_names(old.columns, new.columns) and same_names(old.rows, new.rows)):
            return False
        if len(old.cost) != len(new.cost) or not self._edit_matrix(old, new):
            return False
        highs, results = self._highs, []
        if old.maximise != new.maximise:
            highs.changeObjectiveSense(core.ObjSense(-1 if new.maximise else 1))
        if count := len(at := _changes((old.cost, new.cost))):
            results.append(highs.changeColsCost(count, at, new.cost[at]))
        if count := len(at := _changes((old.lower, new.lower), (old.upper, new.upper))):
            results.append(highs.changeColsBounds(count, at, new.lower[at], new.upper[at]))
        at = _changes((old.row_lower, new.row_lower), (old.row_upper, new.row_upper))
        if count := len(at):
            results.append(highs.changeRowsBounds(count, at, new.row_lower[at], new.row_upper[at]))
        return _ERROR not in results

    def _edit_matrix(self, old: Problem, new: Problem) -> bool:
        if old.matrix is new.matrix:
            return True
        starts, columns, values = new.matrix
        if not (_equal(old.matrix.starts, starts) and _equal(old.matrix.columns, columns)):
            return False
        at = _changes((old.matrix.values, values))
        if len(at) > _MOST_EDITED_ENTRIES:
            return False
        if len(at):
            rows = starts.searchsorted(at, side="right") - 1
            for entry in zip(rows.tolist(), columns[at].tolist(), values[at].tolist(), strict=True):
                self._highs.changeCoeff(*entry)
        return True

    def _set_basis(self, problem: Problem, statuses: Statuses) -> None:
        members = _BASIS_STATUSES[resting_at_bounds(problem, statuses)].tolist()
        basis = core.HighsBasis()
        basis.col_status = members[: len(problem.cost)]
        basis.row_status = members[len(problem.cost) :]
        # HiGHS brings an alien basis to the right size, at the cost of one more factorisation.
        basis.alien = np.count_nonzero(statuses == BASIC) != len(problem.row_lower)
        self._highs.setBasis(basis)

    def _run(self, problem: Problem, settings: Settings) -> Outcome:
        highs = self._highs
        if settings.seconds < math.inf and all(o.name != "time_limit" for o in settings.options):
            # Only the MIP solver starts its clock anew for each run.
            spent = 0.0 if problem.discrete else highs.getRunTime()
            highs.setOptionValue("time_limit", spent + settings.seconds)
        brief = (
            len(problem.matrix.values) < _BRIEF_ENTRIES and problem.linear and not problem.discrete
        )
        with self._callbacks.listening(problem, is_brief=brief):
            if highs.run() == _ERROR and highs.getModelStatus() == core.HighsModelStatus.kNotset:
                # The pool of threads outlives a solve, and refuses another size.
                highs.resetGlobalScheduler(True)
                highs.run()
        outcome = self._read(problem)
        if self._callbacks.was_interrupted:
            outcome.end = End.INTERRUPTED
        return outcome

    def _retry(self, problem: Problem, settings: Settings, warm: bool) -> Outcome:
        """After numerical trouble, start afresh, and then by other methods."""
        attempts: list[dict[str, object]] = [{}] if warm else []
        if problem.cost_products is not None:
            attempts.append({"qp_regularization_value": 1e-7})
        elif not problem.discrete:
            attempts.append({"solver": "ipm"})
        attempts.append({"presolve": "off", "solver": "choose"})
        self._settings = None
        for changes in attempts:
            self._highs.clearSolver()
            for name, value in changes.items():
                self._highs.setOptionValue(name, value)
            outcome = self._run(problem, settings)
            if outcome.end is not End.FAILED:
                break
        return outcome

    def _read(self, problem: Problem) -> Outcome:
        highs = self._highs
        info, solution = highs.getInfo(), highs.getSolution()
        outcome = Outcome(_END_OF_STATUS.get(int(highs.getModelStatus()), End.FAILED))
        counts = (info.simplex_iteration_count, info.ipm_iteration_count, info.qp_iteration_count)
        outcome.iterations = sum(count for count in counts if count > 0)
        if problem.discrete:
            outcome.bound, outcome.nodes = info.mip_dual_bound, max(info.mip_node_count, 0)
        outcome.feasible = outcome.end is End.OPTIMAL or info.primal_solution_status == _FEASIBLE
        if solution.value_valid and (outcome.feasible or not problem.discrete):
            outcome.x = np.array(solution.col_value)
            outcome.activity = np.array(solution.row_value)
        if solution.dual_valid and not problem.discrete:
            has_basis = info.basis_validity and problem.linear
            basic = self._basic(problem) if has_basis else None
            outcome.duals = Duals(np.array(solution.col_dual), np.array(solution.row_dual), basic)
        return outcome

    def _basic(self, problem: Problem) -> Mask | None:
        count = len(problem.cost)
        basic = np.zeros(count + len(problem.row_lower), dtype=bool)
        if not self._highs.getNumNz():  # HiGHS solves such a problem without a factorisation.
            basic[count:] = True
            return basic
        status, members = self._highs.getBasicVariables()
        if status != _OK:
            return None
        basic[np.where(members < 0, count - 1 - members, members)] = True
        return basic


def _check(problem: Problem) -> None:
    if problem.semi is not None and (problem.upper[problem.semi] > _LARGEST_SEMI_BOUND).any():
        raise Refusal("needs upper bounds of at most 1e5 on semi-continuous variables")
    if problem.cost_products is not None:
        from ...reformulation.quadratic import is_convex

        if problem.discrete:
            raise Refusal("takes no quadratic objective together with discrete variables")
        if not is_convex(problem.cost_products, negated=problem.maximise):
            raise Refusal("takes only a convex quadratic objective")


def _equal(old: np.ndarray, new: np.ndarray) -> bool:
    return old is new or (len(old) == len(new) and not (old != new).any())


def _changes(*pairs: tuple[Floats, Floats]) -> np.ndarray:
    changed = None
    for old, new in pairs:
        if old is not new:
            changed = old != new if changed is None else changed | (old != new)
    return np.empty(0, np.int32) if changed is None else changed.nonzero()[0].astype(np.int32)


def _hessian(terms: Products, size: int) -> tuple[object, ...]:
    """The arguments of `passHessian`: the lower triangle, by columns, of Q in `x'Qx / 2`."""
    order = np.lexsort((terms.second, terms.first))
    first, second = terms.first[order], terms.second[order]
    values = terms.values[order] * np.where(first == second, 2.0, 1.0)
    starts = first.searchsorted(np.arange(size + 1)).astype(np.int32)
    return size, len(values), _TRIANGULAR, starts, second.astype(np.int32), values
