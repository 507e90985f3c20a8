"""Runs a SCIP model, with its progress, its log and its limit on work."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import pyscipopt

from .... import activity
from ...interface import work
from ...interface.problem import End, Outcome, Problem
from ..workers import run_interruptibly
from .building import INFINITY

_ENDS = {
    "optimal": End.OPTIMAL,
    "gaplimit": End.OPTIMAL,
    "infeasible": End.INFEASIBLE,
    "unbounded": End.UNBOUNDED,
    "inforunbd": End.INFEASIBLE_OR_UNBOUNDED,
    "timelimit": End.TIME_LIMIT,
    "nodelimit": End.ITERATION_LIMIT,
    "totalnodelimit": End.ITERATION_LIMIT,
    "userinterrupt": End.TIME_LIMIT,  # By the limit on work. Ctrl-C is told apart later.
    "unknown": End.FAILED,
}
_EVENTS = pyscipopt.SCIP_EVENTTYPE
_MOST_PROBED = 10_000


def search(model: Any, variables: list[Any], problem: Problem, most_work: float) -> Outcome:
    """Solve, once. The model may minimise the opposite of what the problem maximises."""
    sign = -1.0 if problem.maximise != (model.getObjectiveSense() == "maximize") else 1.0
    outcomes: list[Outcome] = []
    _follow(model, activity.current(), sign)
    _limit_work(model, most_work)

    def solve() -> None:
        try:
            model.optimizeNogil()
            end = _ENDS.get(model.getStatus(), End.OTHER_LIMIT)
        except Exception:  # PySCIPOpt raises nothing more specific for numerical trouble.
            end = End.FAILED
        outcomes.append(_read(model, variables, end, sign))
        if problem.nonlinear and end is not End.FAILED:
            model.freeTransform()  # This too counts as differentiating, so the worker does it.

    def stop() -> None:
        with suppress(Exception):  # Between two stages SCIP refuses, and is asked again.
            model.interruptSolve()

    with _log_relay(model) as relay:
        interrupted = run_interruptibly(solve, stop, relay)
    if interrupted:
        outcomes[0].end = End.INTERRUPTED
    return outcomes[0]


def _follow(model: Any, doing: activity.Activity, sign: float) -> None:
    def report(model: Any, event: Any) -> None:
        if model.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
            doing.report(
                incumbent=sign * _unlimited(model.getPrimalbound()),
                bound=sign * _unlimited(model.getDualbound()),
                nodes=model.getNTotalNodes(),
            )

    if doing.is_watched:
        events = [_EVENTS.NODEFOCUSED, _EVENTS.NODESOLVED, _EVENTS.LPEVENT, _EVENTS.BESTSOLFOUND]
        model.attachEventHandlerCallback(report, events, "progress")


def _limit_work(model: Any, most: float) -> None:
    def check(model: Any, event: Any) -> None:
        size = model.getNVars() + model.getNConss()
        if model.getStage() != pyscipopt.SCIP_STAGE.SOLVING:
            if size > _MOST_PROBED:  # Probing shows in no count, and can take minutes.
                model.setParam("propagating/probing/maxprerounds", 0)
            return
        pivots = model.getNLPIterations() + model.getNStrongbranchLPIterations()
        left = most - work.branch_and_bound(size, pivots, model.getNTotalNodes())
        if left <= 0:
            model.interruptSolve()
        elif event.getType() == _EVENTS.NODEFOCUSED:
            model.setParam("lp/iterlim", math.ceil(left / work.branch_and_bound(size, 1, 0)))

    if most < math.inf:
        events = [_EVENTS.PRESOLVEROUND, _EVENTS.NODEFOCUSED, _EVENTS.LPEVENT, _EVENTS.ROWADDEDLP]
        model.attachEventHandlerCallback(check, events, "work")


@contextmanager
def _log_relay(model: Any) -> Iterator[Callable[[], None]]:
    """Through a file, since SCIP's handler of messages cannot call Python without the GIL."""
    if (log := activity.solver_log()) is None:
        yield lambda: None
        return
    with TemporaryDirectory() as folder:
        path = Path(folder, "scip.log")
        model.setLogfile(str(path))
        try:
            with path.open(errors="replace") as file:
                yield lambda: log(text) if (text := file.read()) else None
        finally:
            model.setLogfile(None)


def _unlimited(value: float) -> float:
    return value if abs(value) < INFINITY else math.copysign(math.inf, value)


def _read(model: Any, variables: list[Any], end: End, sign: float) -> Outcome:
    outcome = Outcome(end)
    if model.getStage() >= pyscipopt.SCIP_STAGE.SOLVING:
        outcome.iterations, outcome.nodes = model.getNLPIterations(), model.getNTotalNodes()
        outcome.bound = sign * _unlimited(model.getDualbound())
    if end not in (End.INFEASIBLE, End.UNBOUNDED) and model.getNSols():
        best = model.getBestSol()
        outcome.x = np.array([model.getSolVal(best, variable) for variable in variables])
        outcome.feasible = True
    return outcome
