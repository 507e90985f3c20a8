"""From an adapter's outcome to the statuses, levels and marginals that GAMS reports."""

from __future__ import annotations

import math

import numpy as np

from ....translator.ir.values import EPS, Floats
from ..interface.instance import Instance, ModelStatus, Solution, SolverStatus
from ..interface.objective import Definition
from ..interface.problem import Duals, End, Outcome, Problem, multiply

_STOPS = {
    End.LOADED: SolverStatus.SOLVE_PROCESSING_SKIPPED,
    End.TIME_LIMIT: SolverStatus.RESOURCE_INTERRUPT,
    End.ITERATION_LIMIT: SolverStatus.ITERATION_INTERRUPT,
    End.OTHER_LIMIT: SolverStatus.TERMINATED_BY_SOLVER,
    End.INFEASIBLE_OR_UNBOUNDED: SolverStatus.TERMINATED_BY_SOLVER,
    End.INTERRUPTED: SolverStatus.USER_INTERRUPT,
    End.FAILED: SolverStatus.SOLVER_FAILURE,
}
_ROUNDING_NOISE = 1e-14
_FEASIBILITY_TOLERANCE = 1e-7


def report(
    solver: str,
    instance: Instance,
    problem: Problem,
    definition: Definition | None,
    outcome: Outcome,
) -> Solution:
    solution = Solution(
        solver,
        _status_without_point(problem, outcome.end),
        _STOPS.get(outcome.end, SolverStatus.NORMAL_COMPLETION),
        attributes={"iterusd": outcome.iterations, "nodusd": outcome.nodes},
        diagnostics=outcome.diagnostics,
    )
    if outcome.bound is not None and outcome.end is not End.INFEASIBLE:
        solution.attributes["objest"] = outcome.bound
    if outcome.x is None:
        return solution
    x, rows = solution.levels, solution.row_levels = levels(instance, problem, definition, outcome)
    solution.model_status = _status(problem, outcome, float(x[instance.objective]))
    if outcome.duals is not None:
        solution.marginals, solution.row_marginals = _marginals(outcome.duals)
    if not outcome.feasible:
        solution.attributes.update(_infeasibilities(instance, x, rows))
    return solution


def levels(
    instance: Instance, problem: Problem, definition: Definition | None, outcome: Outcome
) -> tuple[Floats, Floats]:
    """The levels of the instance's columns and rows, with the objective's definition restored."""
    assert outcome.x is not None
    x = outcome.x + 0.0  # A copy, without negative zeros.
    if problem.integral is not None and outcome.feasible:
        x[problem.integral] = np.round(x[problem.integral]) + 0.0
    if instance.nonlinear:
        from ..derivatives import row_values

        rows = np.array(row_values(instance, x))
    else:
        rows = multiply(problem.matrix, x) if outcome.activity is None else outcome.activity + 0.0
    if definition is not None:
        rhs = instance.rhs[definition.row]
        if instance.nonlinear:
            x[instance.objective] += (rhs - rows[definition.row]) / definition.coefficient
        else:
            x[instance.objective] = rhs / definition.coefficient
            x[instance.objective] = (problem.cost * x).sum()  # BLAS rounds by the machine.
        rows[definition.row] = rhs
    return x, rows


def _status_without_point(problem: Problem, end: End) -> ModelStatus:
    if end is End.INFEASIBLE:
        # Not 19, although no point is returned: many programs test for 4 alone.
        return ModelStatus.INTEGER_INFEASIBLE if problem.discrete else ModelStatus.INFEASIBLE
    if end is End.UNBOUNDED:
        return ModelStatus.UNBOUNDED_NO_SOLUTION
    return ModelStatus.ERROR_NO_SOLUTION if end is End.FAILED else ModelStatus.NO_SOLUTION_RETURNED


def _status(problem: Problem, outcome: Outcome, objective: float) -> ModelStatus:
    if outcome.end is End.UNBOUNDED:
        return ModelStatus.UNBOUNDED
    if outcome.end is End.INFEASIBLE:
        return ModelStatus.INFEASIBLE
    if not outcome.feasible:
        return ModelStatus.INTERMEDIATE_INFEASIBLE
    tolerance = 1e-9 if problem.linear else 1e-6
    bound = objective if outcome.bound is None else outcome.bound
    if outcome.end is End.OPTIMAL and math.isclose(
        objective, bound, rel_tol=tolerance, abs_tol=2e-6
    ):
        return ModelStatus.OPTIMAL
    return ModelStatus.INTEGER_SOLUTION if problem.discrete else ModelStatus.FEASIBLE_SOLUTION


def _marginals(duals: Duals) -> tuple[Floats, Floats]:
    marginals = np.concatenate((duals.columns, duals.rows))
    if duals.basic is None:
        marginals += 0.0
    else:
        marginals[np.abs(marginals) < _ROUNDING_NOISE] = EPS
        marginals[duals.basic] = 0.0
    return marginals[: len(duals.columns)], marginals[len(duals.columns) :]


def _infeasibilities(instance: Instance, x: Floats, rows: Floats) -> dict[str, float]:
    excess = np.concatenate(
        (
            np.maximum(instance.row_lower - rows, rows - instance.row_upper),
            np.maximum(instance.lower - x, x - instance.upper),
        )
    )
    # An infeasible point has at least one, even if the solver's tolerance is tighter than ours.
    excess = excess[excess > min(_FEASIBILITY_TOLERANCE, excess.max(initial=0.0) / 2)]
    return {
        "numinfes": len(excess),
        "suminfes": float(excess.sum()),
        "maxinfes": float(excess.max(initial=0.0)),
    }
