"""Gives HiGHS the first try at a large NLP that is really an LP or a convex QP.

Sector models and balancing by least squares are, and Ipopt needs many slow iterations for them.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from ...activity import current
from ..adapters.capabilities import HIGHS, IPOPT
from ..diagnosis import solution_check
from ..interface.instance import Instance, ModelStatus, Request, Solution, SolverStatus
from ..interface.objective import find_definition
from ..interface.problem import End, Outcome, Refusal, Settings
from ..interface.remaining_limits import Budget
from ..reformulation.problems import Reformulator
from ..reformulation.scaling import KeepingSmallCoefficients

_FEWEST_NONZEROS = 20_000
_MOST_BARRIER_STEPS = 200
_LARGEST_GAP = 1e-6


class HighsFirst:
    """One object serves a whole run, so that a model on which HiGHS fails costs only one try."""

    def __init__(self) -> None:
        self._left_to_ipopt: set[str] = set()

    def solve(
        self, instance: Instance, request: Request, ipopt: Callable[[Request], Solution]
    ) -> Solution:
        if instance.name in self._left_to_ipopt or not _may_suit(instance, request):
            return ipopt(request)
        budget = Budget(request)
        outcome = _run_highs(instance, request)
        if outcome.end is End.INTERRUPTED:
            stopped = ModelStatus.NO_SOLUTION_RETURNED, SolverStatus.USER_INTERRUPT
            return Solution(HIGHS.name, *stopped)
        solution = _as_local_optimum(instance, outcome, budget)
        if solution and solution_check.passes(instance, request, solution, HIGHS.title):
            solution.diagnostics += outcome.diagnostics
            return solution
        if outcome.end is not End.INFEASIBLE:
            self._left_to_ipopt.add(instance.name)
        return ipopt(budget.for_the_rest(request))


def _may_suit(instance: Instance, request: Request) -> bool:
    """By its shape and limits. Whether its objective is a convex quadratic shows later."""
    if len(instance.matrix.values) < _FEWEST_NONZEROS or instance.partners is not None:
        return False
    if instance.objective is None or IPOPT.obstacle(instance) or request.load_only:
        return False
    if request.options.get("iterlim", math.inf) < _MOST_BARRIER_STEPS:
        return False
    definition = find_definition(instance)
    row = definition.row if definition else -1
    return all((terms.rows == row).all() for terms in instance.nonlinear)


def _run_highs(instance: Instance, request: Request) -> Outcome:
    from ..adapters.highs import Highs

    current().doing = f"solving {instance.name} with {HIGHS.title}"
    settings = Settings.of(request, HIGHS.name)._replace(threads=1, threads_asked=1)
    try:
        problem, _ = Reformulator(HIGHS.any_function, HIGHS.quadratic_rows).reformulate(instance)
        if not problem.linear:
            settings = settings._replace(barrier=True, iterations=_MOST_BARRIER_STEPS)
        return KeepingSmallCoefficients(Highs(), HIGHS.zero).solve(problem, settings)
    except Refusal:
        return Outcome(End.FAILED)


def _as_local_optimum(instance: Instance, outcome: Outcome, budget: Budget) -> Solution | None:
    """With Ipopt's statuses and exact zeros, so that a program cannot tell which of them ran."""
    from ..adapters.ipopt import search
    from ..adapters.ipopt.program import Program
    from ..adapters.ipopt.solution import report

    if outcome.end is not End.OPTIMAL or outcome.x is None or outcome.duals is None:
        return None
    program = Program(instance)
    point = program.point(outcome.x[program.free], -program.sign * outcome.duals.rows[program.kept])
    result = search.assess(program, point, search.CONVERGED[0])
    if result.outcome != search.Outcome.OPTIMAL:
        return None
    # HiGHS's tolerances are absolute, and say little about an objective that is small.
    if not program.duality_gap(point) <= _LARGEST_GAP * abs(result.merit):
        return None
    budget.iterations = outcome.iterations
    return report(program, result, budget, HIGHS.name)
