"""Mixed-integer nonlinear models on Bonmin's branch and bound."""

from __future__ import annotations

import ctypes
import math
import signal
import threading
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ....translator.ir.values import Floats
from ... import activity
from ..derivatives.starts import defined_near, inside
from ..interface import problem, work
from ..interface.instance import Instance, ModelStatus, Request, Solution, SolverStatus
from ..interface.remaining_limits import Budget
from . import ipopt
from .ipopt.oracle import Oracle
from .ipopt.program import Program
from .ipopt.search import limits
from .ipopt.settings import Settings, read_settings
from .isolation import files_hidden

_BASE: Settings = {
    "print_level": 0,
    "sb": "yes",
    "bb_log_level": 0,
    "nlp_log_level": 0,
    "nlp_log_at_root": 0,
    "lp_log_level": 0,
    "fp_log_level": 0,
    "option_file_name": "",
    "heuristic_dive_fractional": "yes",
    "nlp_failure_behavior": "fathom",
}
_LOGGED: Settings = {"bb_log_level": 2, "nlp_log_at_root": 5}
_ENDINGS = {
    "SUCCESS": SolverStatus.NORMAL_COMPLETION,
    "INFEASIBLE": SolverStatus.NORMAL_COMPLETION,
    "LIMIT_EXCEEDED": SolverStatus.RESOURCE_INTERRUPT,
}
_INTEGRALITY = 1e-5
_HOPELESS = 1e20
_LEAST_SECONDS = 5.0
"""For checking the point that a search returns when its time is up."""
_SETUP_STEPS = 10
_MOST_WORK_SINCE_STOP = 10.0

_one_at_a_time = threading.Lock()
"""Bonmin keeps its current search in global variables."""


def solve(instance: Instance, request: Request) -> Solution:
    chosen, warnings = read_settings(request, "bonmin")
    program = Program(instance)
    if request.load_only:
        return ipopt.loaded(program, "bonmin")
    with Budget(request) as budget:
        levels, message = program.start, "SUCCESS"
        if instance.integral[program.free].any():
            levels, message = _branch(program, _settings(request, program.sign) | chosen, budget)
    status = budget.exhausted or _ENDINGS.get(message, SolverStatus.TERMINATED_BY_SOLVER)
    finished = status == SolverStatus.NORMAL_COMPLETION
    solution = None
    if message != "INFEASIBLE":
        extra = Request(options={"reslim": max(budget.time_limit, _LEAST_SECONDS)})
        solution = with_integers_fixed(instance, levels, Budget(extra))
    if solution is None:
        # On a nonconvex model Bonmin proves nothing, so infeasibility is only local.
        model = ModelStatus.LOCALLY_INFEASIBLE if finished else ModelStatus.NO_SOLUTION_RETURNED
        return Solution("bonmin", model, status, diagnostics=warnings)
    return replace(
        solution,
        solver="bonmin",
        model_status=ModelStatus.INTEGER_SOLUTION,
        solver_status=status,
        diagnostics=warnings,
    )


def _settings(request: Request, sign: float) -> Settings:
    given = problem.Settings.of(request, "bonmin")
    return _BASE | {
        "allowable_fraction_gap": given.relative_gap,
        "allowable_gap": given.absolute_gap,
        "time_limit": min(given.seconds, 1e10),
        "node_limit": given.nodes,
        "iteration_limit": given.iterations,
        "cutoff": 1e100 if given.cutoff is None else sign * given.cutoff,
    }


class _StoppableOracle(Oracle):
    """Bonmin cannot be told to stop, so once the budget is spent no node looks promising any
    more, and it returns its incumbent. If it still goes on, the objective becomes undefined."""

    def __init__(self, program: Program, budget: Budget) -> None:
        super().__init__(program)
        self._budget = budget
        self._activity = activity.current()
        self._calls_since_stop = self._steps = 0
        self.restore_interrupt_handler = _interrupt_handler_keeper()

    def _objective(self, x: Floats, p: Floats) -> float:
        self.restore_interrupt_handler()
        if not self._budget.exhausted:
            return super()._objective(x, p)
        self._calls_since_stop += 1
        is_overdue = self._calls_since_stop * self.work_of_step > _MOST_WORK_SINCE_STOP
        return np.nan if is_overdue else _HOPELESS

    def _gradient(self, x: Floats, p: Floats) -> Floats:
        return 0 * x if self._calls_since_stop else super()._gradient(x, p)

    def _hessian(self, x: Floats, p: Floats, factor: Floats, multipliers: Floats) -> Floats:
        self.charge_step(self._budget)
        self._steps += 1
        self._activity.report(iterations=self._steps)
        return super()._hessian(x, p, factor * (not self._calls_since_stop), multipliers)


def _interrupt_handler_keeper() -> Callable[[], object]:
    """Bonmin installs a handler of its own, which ends the whole process on a second Ctrl-C.

    The `signal` module could put ours back only from the main thread.
    """
    address, number = ctypes.c_void_p, ctypes.c_int
    get = ctypes.PYFUNCTYPE(address, number)(("PyOS_getsig", ctypes.pythonapi))
    put = ctypes.PYFUNCTYPE(address, number, address)(("PyOS_setsig", ctypes.pythonapi))
    return partial(put, signal.SIGINT, get(signal.SIGINT))


def _branch(program: Program, settings: Settings, budget: Budget) -> tuple[Floats, str]:
    x = inside(program.start, program.lower, program.upper, 1e-2)
    x = defined_near(program.rows, program.needed, x, program.lower, program.upper)
    options: dict[str, Any] = {
        "bonmin": settings | (_LOGGED if activity.solver_log() else {}),
        # CasADi would find these by differentiating the callbacks.
        "pass_nonlinear_variables": False,
        "pass_nonlinear_constraints": False,
        "discrete": program.instance.integral[program.free].tolist(),
    }
    with _one_at_a_time, files_hidden("bonmin.opt"):
        oracle = _StoppableOracle(program, budget)
        try:
            point, message = oracle.run("bonmin", options, x0=x[program.free], **limits(program))
        except RuntimeError:
            return program.start, "FAILURE"
        finally:
            oracle.restore_interrupt_handler()
    return point.levels, message


def with_integers_fixed(instance: Instance, levels: Floats, budget: Budget) -> Solution | None:
    """Checks a point, and finds its marginals as GAMS defines them."""
    whole = np.round(levels)
    if not np.all(np.abs(levels - whole)[instance.integral] <= _INTEGRALITY):
        return None
    lower = np.where(
        instance.integral, np.clip(whole, instance.lower, instance.upper), instance.lower
    )
    upper = np.where(instance.integral, lower, instance.upper)
    fixed = replace(instance, lower=lower, upper=upper, levels=np.clip(levels, lower, upper))
    with activity.Activity("solving with the integers fixed", is_logged=False):
        limits = Request(options={"reslim": max(budget.seconds_left, 0.0)}, work=budget.work_left)
        solution = ipopt.solve(fixed, limits)
    size = instance.row_count + instance.column_count + len(instance.matrix.values)
    budget.work_left -= work.newton_step(size) * (solution.attributes["iterusd"] + _SETUP_STEPS)
    return solution if math.isfinite(solution.loss(instance)) else None
