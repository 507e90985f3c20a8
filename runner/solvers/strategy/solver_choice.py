"""Chooses the solver for an instance, and keeps each model's warm state for the run."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from importlib import import_module
from importlib.util import find_spec

from ....translator.diagnostics import Diagnostic, ExecutionError, ParameterError, suggest
from ...activity import Activity, current, relative_gap
from ..adapters.capabilities import (
    ANOTHER_PROBLEM,
    BONMIN,
    CPLEX,
    IPOPT,
    KKT,
    MCP,
    SCIP,
    SOLVERS,
    TOOLS,
    Solver,
    defaults,
)
from ..diagnosis import solution_check
from ..interface.instance import Instance, ModelStatus, Request, Solution, SolverStatus
from ..interface.option_files import model_options
from ..interface.problem import Refusal
from . import replacement
from .global_search import best_within_effort
from .highs_first import HighsFirst
from .solve_sequence import SolveSequence

_Solve = Callable[[Instance, Request], Solution]

_DRIVEN = {"highs": "Highs", "cplex": "Cplex", "gurobi": "Gurobi", "scip": "Scip"}
"""The adapter class of each solver that takes a `Problem`. The others take the instance itself."""
_SAID_ONCE = ("solver-replaced", "solver-option", "solver-tool", "final-solve", "benders")
_INFEASIBLE = (ModelStatus.INFEASIBLE, ModelStatus.INTEGER_INFEASIBLE)
_NEEDS_GAMS = "a licensed GAMS can run its own solvers: pass --engine gams"


class Solvers:
    """One object serves a whole run."""

    def __init__(self) -> None:
        self._solves: dict[tuple[str, str, str], _Solve] = {}
        self._highs_first = HighsFirst()
        self._said: set[tuple[str, str]] = set()

    def solve(self, instance: Instance, request: Request) -> Solution:
        if request.solver == "default":
            request = replace(request, solver=None)
        if request.solver in TOOLS and not request.insist:
            return self._without_repeats(_not_solved(instance, request.solver))
        candidates = _candidates(instance, request)
        with Activity(f"solving {instance.name}", lambda: instance.location):
            if request.option_file:
                solution = self._solve_as_file_says(candidates, instance, request)
            else:
                solution = self._first_that_can(candidates, instance, request)
        _add_gap(instance, solution)
        return self._without_repeats(solution)

    def _solve_as_file_says(
        self, candidates: tuple[Solver, ...], instance: Instance, request: Request
    ) -> Solution:
        from ..interface.decomposition import read_decomposition
        from ..interface.indicators import read_indicators

        request = replace(request, written_for=replacement.owner_of_file(instance, request))
        options = model_options(request, request.solver)
        instance = replace(instance, indicators=read_indicators(instance, options))
        notes: list[Diagnostic] = []
        solution = None
        if decomposition := read_decomposition(instance, request, options, notes):
            usual = (CPLEX, SCIP) if request.solver in (None, CPLEX.name) else (SCIP,)
            able = candidates if request.insist else (*candidates[: bool(request.solver)], *usual)
            divided = replace(instance, decomposition=decomposition)
            try:
                solution = self._first_that_can(dict.fromkeys(able), divided, request)
            except _NoSolver as error:
                notes.append(_undivided(instance, error.reasons))
        solution = solution or self._first_that_can(candidates, instance, request)
        notes += replacement.option_notes(instance, request, SOLVERS[solution.solver])
        solution.diagnostics[:0] = notes
        return solution

    def _first_that_can(
        self, candidates: Iterable[Solver], instance: Instance, request: Request
    ) -> Solution:
        """A solver whose point fails the check gives way to the next, if that does better."""
        named, reasons, rejected, let_down = request.solver, [], None, None
        for solver in candidates:
            try:
                if solver is SCIP and instance.nonlinear and named != SCIP.name:
                    both = (partial(self._solve_with, each, instance) for each in (SCIP, BONMIN))
                    solution = best_within_effort(instance, request, *both)
                elif solver is IPOPT and not _asks_for_ipopt(request):
                    ipopt = partial(self._solve_with, IPOPT, instance)
                    solution = self._highs_first.solve(instance, request, ipopt)
                else:
                    solution = self._solve_with(solver, instance, request)
            except Refusal as refusal:
                reasons.append(f"{solver.title} {refusal}")
                if solver.name in _preferred(request) and instance.type in solver.types:
                    let_down = let_down or reasons[-1]
                continue
            is_final = solution.solver_status is SolverStatus.TERMINATED_BY_SOLVER
            if is_final and solution_check.was_rejected(solution):
                rejected = rejected or solution
                reasons.append(f"{solver.title} ended at a point that is not feasible")
            elif rejected is None or solution.is_feasible or solution.is_interrupted:
                if named and named != solution.solver:
                    known = named in SOLVERS and reasons
                    reason = reasons[0] if known else f"{named.upper()} is not available"
                    solution.diagnostics.insert(0, _replaced(instance, reason, solution.solver))
                elif let_down and not instance.decomposition:
                    solution.diagnostics.insert(0, _replaced(instance, let_down, solution.solver))
                return solution
        if rejected:
            return rejected
        if instance.decomposition:
            raise _NoSolver(reasons)
        message = f"cannot solve model '{instance.name}': {'; '.join(reasons)}"
        hints = ("without --solver, gmskit chooses one that can",) if request.insist else ()
        raise ExecutionError(
            Diagnostic("solver-capability", message, instance.location, hints=hints)
        )

    def _solve_with(self, solver: Solver, instance: Instance, request: Request) -> Solution:
        """Every solution passes through here, and none is called feasible without the check."""
        if obstacle := solver.obstacle(instance):
            raise Refusal(obstacle)
        key = (solver.name, instance.name, instance.type)
        if key not in self._solves:
            self._solves[key] = _start(solver, instance.type)
        doing = current()
        doing.doing, doing.figures = f"solving {instance.name} with {solver.title}", {}
        request = replacement.with_limits_for(solver, request)
        solution = self._solves[key](instance, request)
        if solution_check.passes(instance, request, solution, solver.title):
            return solution
        if solver.name in _DRIVEN and solution.solver_status is SolverStatus.TERMINATED_BY_SOLVER:
            again = self._solves[key](instance, replace(request, strict=True))
            if solution_check.passes(instance, request, again, solver.title) and (
                again.is_feasible or again.is_interrupted or again.model_status in _INFEASIBLE
            ):
                return again
        return solution

    def _without_repeats(self, solution: Solution) -> Solution:
        """A loop of solves would repeat what is said about solvers and their options."""
        notes = []
        for note in solution.diagnostics:
            if note.code not in _SAID_ONCE or (note.code, note.message) not in self._said:
                self._said.add((note.code, note.message))
                notes.append(note)
        solution.diagnostics = notes
        return solution


class _NoSolver(Exception):
    def __init__(self, reasons: list[str]) -> None:
        self.reasons = reasons


def _candidates(instance: Instance, request: Request) -> tuple[Solver, ...]:
    named = request.solver
    if named and request.insist:
        return (_solver_called(named),)
    if named in ANOTHER_PROBLEM:
        message = f"{named.upper()} is not supported, and no other solver solves the same problem"
        raise ExecutionError(
            Diagnostic("unsupported", message, instance.location, hints=(_NEEDS_GAMS,))
        )
    chosen = [SOLVERS[named]] if named in SOLVERS else []
    chosen += map(_solver_called, _preferred(request))
    usual = defaults(instance.type)
    return tuple(dict.fromkeys((*chosen, *usual))) if chosen else usual


def _preferred(request: Request) -> list[str]:
    return (request.prefer or os.environ.get("GMSKIT_PREFER", "")).lower().replace(",", " ").split()


def _asks_for_ipopt(request: Request) -> bool:
    has_file = request.option_file is not None and request.option_file(IPOPT.name) is not None
    names = (request.solver or "", *_preferred(request))
    return has_file or any(name.startswith(IPOPT.name) for name in names)


def _solver_called(name: str) -> Solver:
    if name not in SOLVERS:
        message = f"the embedded engine has no solver '{name}'; it has {', '.join(SOLVERS)}"
        hints = (*suggest(name, SOLVERS), _NEEDS_GAMS)
        raise ParameterError(Diagnostic("solver-unknown", message, hints=hints))
    return SOLVERS[name]


def _add_gap(instance: Instance, solution: Solution) -> None:
    bound = solution.attributes.get("objest", math.nan)
    if math.isfinite(bound) and (instance.nonlinear or instance.type.startswith("MI")):
        solution.bound = bound
        if solution.is_feasible and solution.levels is not None:
            solution.gap = relative_gap(float(solution.levels[instance.objective]), bound)


def _start(solver: Solver, model_type: str) -> _Solve:
    if find_spec(solver.package) is None:
        raise Refusal(f"is not installed (pip install {solver.package})")
    adapter = "mpec" if "MPEC" in model_type else solver.name
    place = f"..{adapter}" if solver in (MCP, KKT) else f"..adapters.{adapter}"
    module = import_module(place, __package__)
    if solver.name in _DRIVEN:
        return SolveSequence(solver, getattr(module, _DRIVEN[solver.name])).solve
    solve: _Solve = module.Ipopt().solve if adapter == IPOPT.name else module.solve
    return solve


def _not_solved(instance: Instance, tool: str) -> Solution:
    message = f"{tool.upper()} is not available; as it solves nothing, '{instance.name}' is skipped"
    warning = Diagnostic("solver-tool", message, instance.location, "warning")
    skipped = ModelStatus.NO_SOLUTION_RETURNED, SolverStatus.SOLVE_PROCESSING_SKIPPED
    return Solution("none", *skipped, diagnostics=[warning])


def _undivided(instance: Instance, reasons: list[str]) -> Diagnostic:
    message = f"'{instance.name}' is solved without Benders decomposition"
    return Diagnostic("benders", message, instance.location, "warning", tuple(reasons))


def _replaced(instance: Instance, reason: str, solver: str) -> Diagnostic:
    message = f"{reason}; {SOLVERS[solver].title} solves the {instance.type} instead"
    return Diagnostic("solver-replaced", message, instance.location, "note")
