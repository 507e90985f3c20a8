"""Runs Ipopt from the model's levels, with other settings and starts for as long as it fails."""

from __future__ import annotations

import math
from enum import IntEnum
from typing import NamedTuple

import casadi
import numpy as np

from .....translator.ir.values import Floats
from .... import activity
from ...derivatives.starts import defined_near, inside, shaken
from ...interface.remaining_limits import Budget
from .oracle import Callback, Oracle, dense
from .program import FEASIBILITY, Point, Program
from .settings import Settings


class Outcome(IntEnum):
    """From the best to the worst."""

    OPTIMAL = 0
    UNBOUNDED = 1
    FEASIBLE = 2
    LOCALLY_INFEASIBLE = 3
    STOPPED = 4
    UNDEFINED = 5


class Result(NamedTuple):
    outcome: Outcome
    merit: float
    """Less is better: the objective of a feasible point, or else the largest violation."""
    point: Point
    message: str = ""


class Attempt(NamedTuple):
    settings: Settings
    shake: float = 0.0


_BASE: Settings = {
    "print_level": 0,
    "sb": "yes",
    # Otherwise Ipopt reads an ipopt.opt that the model did not ask for.
    "option_file_name": "",
    "bound_relax_factor": 0.0,
    "constr_viol_tol": 1e-6,
    "compl_inf_tol": 1e-6,
    "acceptable_constr_viol_tol": 1e-6,
    "acceptable_compl_inf_tol": 1e-5,
    "acceptable_dual_inf_tol": 1.0,
    "bound_push": 1e-2,
    "max_iter": 1000,
}
_LOGGED: Settings = {"print_level": 5}
_NEARBY: Settings = {"mu_init": 1e-4, "bound_push": 1e-6, "bound_frac": 1e-6}
_ADAPTIVE: Settings = {"mu_strategy": "adaptive"}

ATTEMPTS = (
    Attempt(_ADAPTIVE),
    Attempt({}),
    Attempt(_ADAPTIVE | {"perturb_always_cd": "yes"}),
    Attempt(_NEARBY),
    Attempt({"nlp_scaling_method": "none", "max_iter": 3000}),
    Attempt(_ADAPTIVE, shake=0.1),
    Attempt({}, shake=1.0),
    Attempt(_ADAPTIVE, shake=2.0),
)

WARM: Settings = {
    "warm_start_init_point": "yes",
    "mu_init": 1e-6,
    "warm_start_bound_push": 1e-8,
    "warm_start_bound_frac": 1e-8,
    "warm_start_slack_bound_push": 1e-8,
    "warm_start_slack_bound_frac": 1e-8,
    "warm_start_mult_bound_push": 1e-8,
    "bound_push": 1e-8,
    "max_iter": 200,
}

_RESUMED: Settings = WARM | {"mu_init": 1e-4, "max_iter": 30}
"""The data has changed since the start was optimal, so other bounds may have to become active."""

_RELAXATION = 1e-9
_PATIENCE = 100
_FLAT = 1e-3
_LARGEST_FACTOR = 1e10
CONVERGED = ("Solve_Succeeded", "Solved_To_Acceptable_Level", "Feasible_Point_Found")


def assess(program: Program, point: Point, message: str = "") -> Result:
    """Feasibility is checked here, whatever the solver's `message` claims."""
    worst = program.violations(point.levels).max(initial=0.0)
    if not program.is_feasible(point.levels):
        if np.isinf(worst):
            return Result(Outcome.UNDEFINED, worst, point, message)
        stuck = message == "Infeasible_Problem_Detected"
        return Result(
            Outcome.LOCALLY_INFEASIBLE if stuck else Outcome.STOPPED, worst, point, message
        )
    objective = program.objective(point.levels)
    if message in CONVERGED or program.instance.objective is None:
        return Result(Outcome.OPTIMAL, objective, point, message)
    diverged = message == "Diverging_Iterates" and objective < -1e10
    return Result(Outcome.UNBOUNDED if diverged else Outcome.FEASIBLE, objective, point, message)


def best_of(results: list[Result]) -> Result:
    return min(results, key=lambda result: (result.outcome, result.merit))


def limits(program: Program) -> dict[str, Floats]:
    """CasADi's bounds, widened a little wherever that cannot lead outside a function's domain."""
    instance, free, kept = program.instance, program.free, program.kept
    row_lower, row_upper = instance.row_lower[kept], instance.row_upper[kept]
    equal = row_lower == row_upper
    # Ipopt refuses more equations than columns, even consistent ones, but takes narrow ranges.
    overdetermined = equal.sum() > len(free)
    row_margin = np.where(equal, 10 * _RELAXATION * overdetermined, _RELAXATION)
    margin = _RELAXATION * ~(program.rows.nonlinear_columns | instance.integral)[free]
    return {
        "lbx": program.lower[free] - margin,
        "ubx": program.upper[free] + margin,
        "lbg": row_lower - row_margin,
        "ubg": row_upper + row_margin,
    }


def _stalled_at_one_point(results: list[Result]) -> bool:
    """Where the constraints are degenerate, Ipopt reaches an optimum but cannot confirm it."""
    merits = sorted(result.merit for result in results if result.outcome == Outcome.FEASIBLE)
    return len(merits) > 1 and math.isclose(*merits[:2], rel_tol=1e-9, abs_tol=1e-9)


class _Headway:
    """Notices when a run has long changed neither the objective nor the largest violation."""

    def __init__(self) -> None:
        self._mark, self.idle = (math.nan, math.nan), 0

    def stalls(self, objective: float, residual: float) -> bool:
        marked_objective, marked_residual = self._mark
        if math.isclose(objective, marked_objective, rel_tol=1e-6, abs_tol=1e-14) and math.isclose(
            residual, marked_residual, rel_tol=0.01, abs_tol=FEASIBILITY
        ):
            self.idle += 1
        else:
            self._mark, self.idle = (objective, residual), 0
        return self.idle >= _PATIENCE


class Search:
    def __init__(self, program: Program, budget: Budget, chosen: Settings) -> None:
        self._program, self._budget, self._chosen = program, budget, chosen
        self._oracle = Oracle(program)
        sizes = {"x": len(program.free), "g": len(program.kept), "f": 1}
        shapes = [dense(sizes.get(name.removeprefix("lam_"), 0)) for name in casadi.nlpsol_out()]
        self._monitor = Callback(shapes, (dense(1), self._should_stop))
        self._started, self._headway = False, _Headway()

    def _should_stop(self, x: Floats, f: Floats, g: Floats, *_: Floats) -> bool:
        # The first call reports the starting point.
        self._budget.iterations += self._started
        self._oracle.charge_step(self._budget)
        self._started = True
        program = self._program
        residual = float(program.excess(g, program.kept).max(initial=0.0))
        objective = math.nan if program.instance.objective is None else program.sign * f[0]
        self._budget.report(objective=objective, residual=residual)
        is_stalled = "max_iter" not in self._chosen and self._headway.stalls(float(f[0]), residual)
        return is_stalled or self._budget.exhausted is not None

    def run(self, settings: Settings, start: Point) -> Result:
        program = self._program
        if program.instance.objective is None:
            # A second-order correction can leap over the nearest root to another one.
            settings = settings | {"max_soc": 0}
        settings = _BASE | settings | self._chosen | (_LOGGED if activity.solver_log() else {})
        x = inside(start.levels, program.lower, program.upper, float(settings["bound_push"]))
        x = defined_near(program.rows, program.needed, x, program.lower, program.upper)
        pull = program.sign * program.reduced_costs(x, start.row_marginals)
        self._started, self._headway = False, _Headway()
        point, message = self._oracle.run(
            "ipopt",
            {"ipopt": settings, "iteration_callback": self._monitor},
            x0=x[program.free],
            lam_x0=-np.nan_to_num(pull[program.free]),
            lam_g0=-program.sign * start.row_marginals[program.kept],
            **limits(program),
        )
        return assess(program, point, "Stalled" if self._headway.idle >= _PATIENCE else message)

    def best(self, start: Point, attempts: tuple[Attempt, ...]) -> Result:
        program, random = self._program, np.random.default_rng(0)
        results = []
        for settings, shake in attempts:
            x = start.levels
            if shake:
                x = shaken(x, program.lower, program.upper, shake, random)
            results.append(self.run(settings, start._replace(levels=x)))
            settled = results[-1].outcome <= Outcome.UNBOUNDED or _stalled_at_one_point(results)
            if settled or self._budget.exhausted:
                break
        return self._refined(best_of(results))

    def _refined(self, result: Result) -> Result:
        """Ipopt stops early if its scaling, taken at the start, does not fit here, or if the
        objective is so flat that every gradient passes for zero."""
        if result.outcome != Outcome.OPTIMAL or self._budget.exhausted:
            return result
        steepness = self._program.steepness(result.point.levels)
        flat = 0 < steepness < _FLAT
        if not flat and result.message != "Solved_To_Acceptable_Level":
            return result
        factor = min(1 / steepness, _LARGEST_FACTOR) if flat else 1.0
        rescaled: Settings = {"nlp_scaling_method": "none", "obj_scaling_factor": factor}
        return best_of([result, self.run(WARM | rescaled, result.point)])


def resume(program: Program, budget: Budget, chosen: Settings) -> Result | None:
    """An optimum near the instance's levels and marginals, which were optimal with other data."""
    marginals = program.instance.row_marginals
    if marginals is None or not len(program.free) or program.contradictions.any():
        return None
    if budget.exhausted:
        return None
    start = Point(program.start, marginals)
    found = Search(program, budget, chosen).best(start, (Attempt(_RESUMED),))
    good_enough = Outcome.FEASIBLE if budget.exhausted else Outcome.OPTIMAL
    return found if found.outcome <= good_enough else None


def optimise(
    program: Program,
    budget: Budget,
    chosen: Settings,
    warm: Point | None = None,
    attempts: int | None = None,
) -> Result:
    """`warm` is the solution of a very similar program."""
    start = program.point(program.start[program.free], np.zeros(len(program.kept)))
    if warm:
        start = Point(program.expand(warm.levels[program.free]), warm.row_marginals)
    given = assess(program, start)
    if program.contradictions.any() and given.outcome != Outcome.UNDEFINED:
        return given._replace(outcome=Outcome.LOCALLY_INFEASIBLE)
    if not len(program.free):
        return assess(program, start, CONVERGED[0])
    if budget.exhausted:
        return given
    plan = (Attempt(WARM), *ATTEMPTS) if warm else ATTEMPTS
    found = Search(program, budget, chosen).best(start, plan[:attempts])
    return given if given.outcome <= Outcome.FEASIBLE < found.outcome else found
