"""A search's result as GAMS would report it."""

from __future__ import annotations

import numpy as np

from .....translator.diagnostics import Diagnostic
from .....translator.ir.values import Floats, Mask
from ...interface.instance import Instance, ModelStatus, Solution, SolverStatus
from ...interface.remaining_limits import Budget
from .program import FEASIBILITY, Program
from .search import Outcome, Result

_MOST_NAMED = 5
_STATUSES = {
    Outcome.UNBOUNDED: (ModelStatus.UNBOUNDED, SolverStatus.NORMAL_COMPLETION),
    Outcome.FEASIBLE: (ModelStatus.FEASIBLE_SOLUTION, SolverStatus.TERMINATED_BY_SOLVER),
    Outcome.LOCALLY_INFEASIBLE: (ModelStatus.LOCALLY_INFEASIBLE, SolverStatus.NORMAL_COMPLETION),
    Outcome.STOPPED: (ModelStatus.INTERMEDIATE_INFEASIBLE, SolverStatus.TERMINATED_BY_SOLVER),
    Outcome.UNDEFINED: (ModelStatus.INTERMEDIATE_INFEASIBLE, SolverStatus.EVALUATION_INTERRUPT),
}


def _statuses(
    instance: Instance, outcome: Outcome, budget: Budget
) -> tuple[ModelStatus, SolverStatus]:
    linear = not instance.nonlinear
    if outcome == Outcome.OPTIMAL:
        optimal = ModelStatus.OPTIMAL if linear else ModelStatus.LOCALLY_OPTIMAL
        solved = ModelStatus.SOLVED if instance.objective is None else optimal
        return solved, SolverStatus.NORMAL_COMPLETION
    model, solver = _STATUSES[outcome]
    if linear and outcome == Outcome.LOCALLY_INFEASIBLE:
        model = ModelStatus.INFEASIBLE
    return model, budget.exhausted or solver


def _explain(program: Program, result: Result, excess: Floats, violated: Mask) -> Diagnostic:
    instance, hopeless = program.instance, violated & program.contradictions
    rows = np.flatnonzero(hopeless if hopeless.any() else violated)
    hints = tuple(
        f"{instance.row_name(row)} is "
        + (f"violated by {excess[row]:.6g}" if np.isfinite(excess[row]) else "undefined")
        for row in rows[np.argsort(-excess[rows], kind="stable")][:_MOST_NAMED]
    )
    reason = f" ({result.message.replace('_', ' ').lower()})" if result.message else ""
    if result.outcome == Outcome.UNDEFINED:
        code, finding = "nlp-undefined", "found no point at which all rows are defined"
        hints += ("set levels or bounds that keep each function inside its domain",)
    elif hopeless.any():
        code, finding = "nlp-infeasible", "found no feasible point"
        hints += ("the variables there are fixed, by their bounds or by other rows",)
    elif len(rows):
        code, finding = "nlp-infeasible", f"found no feasible point{reason}"
    else:
        code, finding = (
            "nlp-not-optimal",
            f"ended at a feasible point that may not be optimal{reason}",
        )
    message = f"the solve of '{instance.name}' {finding}"
    return Diagnostic(code, message, instance.location, "note", hints)


def report(program: Program, result: Result, budget: Budget, solver: str = "ipopt") -> Solution:
    instance, point = program.instance, result.point
    if result.outcome == Outcome.OPTIMAL:
        point = program.sharpened(point)
    solution = Solution(solver, *_statuses(instance, result.outcome, budget))
    solution.levels = program.completed(point.levels)
    values = program.rows.values(solution.levels)
    if instance.objective is not None and result.outcome != Outcome.UNDEFINED:
        solution.marginals, solution.row_marginals = program.marginals(point)
    violated = program.violations(point.levels) > FEASIBILITY
    excess = np.where(violated, program.excess(values, slice(None)), 0.0)
    solution.row_levels = np.where(
        violated, values, np.clip(values, instance.row_lower, instance.row_upper)
    )
    solution.attributes = {
        "iterusd": budget.iterations,
        "numinfes": float(violated.sum()),
        "suminfes": float(excess.sum()),
        "maxinfes": float(excess.max(initial=0.0)),
    }
    if result.outcome > Outcome.UNBOUNDED:
        solution.diagnostics.append(_explain(program, result, excess, violated))
    return solution
