"""Bounds the search for a global optimum where the modeller has not asked for one.

A proof for a nonconvex model can take for ever, and GAMS's default solvers attempt none.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ....translator.diagnostics import Diagnostic
from ...activity import Activity
from ..diagnosis import solution_check
from ..interface.instance import Instance, Request, Solution, SolverStatus
from ..interface.problem import Refusal
from ..interface.remaining_limits import Budget

WORK = 20.0
ALTERNATING_WORK = 5.0
BONMIN_WORK = 15.0

_UNFINISHED = (SolverStatus.RESOURCE_INTERRUPT, SolverStatus.SOLVER_FAILURE)
_FINDERS = {
    "scip": "its best solution",
    "bonmin": "Bonmin's local solution",
    "ipopt": "the solution of a local search",
}

Solve = Callable[[Request], Solution]


def best_within_effort(
    instance: Instance, request: Request, scip: Solve, bonmin: Solve
) -> Solution:
    """SCIP's answer if it has one within its work, or else the best of its and the local ones."""
    budget = Budget(request)

    def limited(work: float) -> Request:
        return replace(budget.for_the_rest(request), work=work)

    searched = scip(replace(request, work=WORK))
    is_stopped = searched.solver_status in _UNFINISHED or solution_check.was_rejected(searched)
    if not is_stopped or budget.seconds_left <= 0:
        return searched
    found = [searched, _alternated(instance, limited(ALTERNATING_WORK))]
    if not found[-1].is_interrupted:
        with suppress(Refusal):
            found.append(bonmin(limited(BONMIN_WORK)))
    best = min(found, key=lambda solution: solution.loss(instance))
    if found[-1].is_interrupted:
        best.solver_status = SolverStatus.USER_INTERRUPT
    bound = searched.attributes.get("objest", math.nan)
    best.attributes["objest"] = bound
    best.diagnostics.append(_unproven(instance, best, bound))
    return best


def _alternated(instance: Instance, request: Request) -> Solution:
    from . import local_search

    with Activity(f"searching {instance.name} locally", lambda: instance.location, is_logged=False):
        solution = local_search.solve(instance, request)
    solution_check.passes(instance, request, solution, "the local search")
    return solution


def _unproven(instance: Instance, best: Solution, bound: float) -> Diagnostic:
    found = "no solution was found"
    if math.isfinite(best.loss(instance)):
        found = f"{_FINDERS[best.solver]} is reported"
    message = f"SCIP has not proven an optimum of '{instance.name}'; {found}"
    hints = [f"no solution is better than {bound:.10g}"] if math.isfinite(bound) else []
    choice = f"option {instance.type.lower()} = scip;"
    hints.append(f"it stops after a fixed amount of work; with `{choice}` it goes on until reslim")
    return Diagnostic("not-proven", message, instance.location, "warning", tuple(hints))
