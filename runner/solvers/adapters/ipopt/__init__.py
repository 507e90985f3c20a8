"""Continuous nonlinear models on Ipopt."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .....translator.diagnostics import Diagnostic, ExecutionError
from ...interface.instance import Instance, ModelStatus, Request, Solution, SolverStatus
from ...interface.remaining_limits import Budget
from ..basis import same_names
from .cones import find_cones
from .oracle import Oracle
from .program import Program
from .search import Outcome, Result, assess, best_of, optimise, resume
from .settings import Settings, read_settings
from .solution import report

_SMOOTHING_WIDTHS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
_NARROW_ENOUGH = 1e-6
_OPTIMAL = (ModelStatus.OPTIMAL, ModelStatus.LOCALLY_OPTIMAL)


class Ipopt:
    """Solves one model, again and again."""

    def __init__(self) -> None:
        self._optimum: Instance | None = None
        """The last instance, with the levels and marginals of its solution."""

    def solve(self, instance: Instance, request: Request) -> Solution:
        last, resumed = self._optimum, self._is_resumed(instance)
        if last and resumed and same_names(last.rows, instance.rows):
            # GUSS hands on the levels alone.
            instance = replace(instance, row_marginals=last.row_marginals)
        solution = solve(instance, request, resumed=resumed)
        self._optimum = None
        if solution.model_status in _OPTIMAL and solution.levels is not None:
            self._optimum = replace(
                instance, levels=solution.levels, row_marginals=solution.row_marginals
            )
        return solution

    def _is_resumed(self, instance: Instance) -> bool:
        """A program that sets a level wants a new start, which the old marginals do not fit."""
        last = self._optimum
        if last is None or (last.objective, last.sense) != (instance.objective, instance.sense):
            return False
        if not same_names(last.columns, instance.columns):
            return False
        inherited = np.clip(last.levels, instance.lower, instance.upper)
        return np.allclose(instance.levels, inherited, rtol=1e-7, atol=1e-7)


def solve(instance: Instance, request: Request, *, resumed: bool = False) -> Solution:
    if instance.type == "CNS":
        _check_square(instance)
    settings, warnings = read_settings(request, "ipopt")
    program = Program(replace(instance, integral=np.zeros_like(instance.integral)))
    if request.load_only:
        return loaded(program, "ipopt")
    with Budget(request) as budget:
        if program.rows.has_kinks:
            result = _optimise_kinked(program, budget, settings)
        else:
            is_warm = resumed and request.options.get("bratio", 0) < 1
            result = _optimise_smooth(program, budget, settings, is_warm)
        solution = report(program, result, budget)
    solution.diagnostics[:0] = warnings
    return solution


def loaded(program: Program, solver: str) -> Solution:
    Oracle(program)
    return Solution(solver, ModelStatus.NO_SOLUTION_RETURNED, SolverStatus.SOLVE_PROCESSING_SKIPPED)


def _optimise_smooth(program: Program, budget: Budget, settings: Settings, is_warm: bool) -> Result:
    results = []
    if cones := find_cones(program.instance, program.rows):
        convex = optimise(Program(cones.divided(program.instance)), budget, settings, attempts=2)
        results.append(assess(program, cones.undivided(convex.point), convex.message))
    elif is_warm and (nearby := resume(program, budget, settings)):
        return nearby
    if not results or results[0].outcome != Outcome.OPTIMAL:
        results.append(optimise(program, budget, settings))
    return best_of(results)


def _optimise_kinked(program: Program, budget: Budget, settings: Settings) -> Result:
    """Newton's method stalls at a kink, so follow the optimum as rounded kinks grow sharp."""
    results: list[Result] = []
    warm = None
    for width in _SMOOTHING_WIDTHS:
        attempts = 2 if results and results[-1].outcome == Outcome.OPTIMAL else None
        smooth = optimise(Program(program.instance, width), budget, settings, warm, attempts)
        if smooth.outcome > Outcome.FEASIBLE or smooth.outcome == Outcome.UNBOUNDED:
            break
        warm = smooth.point
        results.append(assess(program, warm, smooth.message if width <= _NARROW_ENOUGH else ""))
    if not results or best_of(results).outcome != Outcome.OPTIMAL:
        results.append(optimise(program, budget, settings, warm))
    return best_of(results)


def _check_square(instance: Instance) -> None:
    equations = int((instance.row_lower == instance.row_upper).sum())
    unknowns = int((instance.lower < instance.upper).sum())
    if equations != unknowns:
        message = (
            f"the CNS '{instance.name}' is not square: it has {equations} =e= rows "
            f"and {unknowns} variables that are not fixed"
        )
        raise ExecutionError(Diagnostic("cns-not-square", message, instance.location))
