"""HiGHS's options: gmskit's defaults, the model's limits, and the option file."""

from __future__ import annotations

import os
from contextlib import suppress
from typing import Any

import numpy as np
from highspy import _core as core

from .....translator.diagnostics import Diagnostic
from ...interface.option_files import Option
from ...interface.problem import LARGEST_COUNT, Problem, Settings

_OK, _ERROR = core.HighsStatus.kOk, core.HighsStatus.kError
_MOST_WORKERS = 4
_LARGE_ROWS = 100_000
_HUGE_ROWS = 500_000


def configure(highs: Any, problem: Problem, settings: Settings) -> list[Diagnostic]:
    values: dict[str, object] = {
        "output_flag": False,
        "small_matrix_value": 1e-12,
        "large_matrix_value": 1e20,
        "qp_regularization_value": 1e-12,
        "mip_rel_gap": settings.relative_gap,
        "mip_abs_gap": settings.absolute_gap,
        "mip_max_nodes": settings.nodes,
        # Threads gain little on a clique query, and wait for each other on a busy machine.
        "mip_min_cliquetable_entries_for_parallelism": LARGEST_COUNT,
    }
    for method in ("simplex", "ipm", "qp"):
        values[f"{method}_iteration_limit"] = settings.iterations
    if settings.cutoff is not None and problem.discrete:
        # HiGHS compares it with the objective that it minimises.
        values["objective_bound"] = -settings.cutoff if problem.maximise else settings.cutoff
    if settings.barrier:
        values["solver"] = "hipo"
    if settings.strict:
        values["mip_feasibility_tolerance"] = 1e-10
        if not problem.discrete:
            values |= {"presolve": "off", "primal_feasibility_tolerance": 1e-9}
    if problem.integral is not None:
        # With unbounded integers the centre lies far out, and rounding it can take minutes.
        spans = (problem.upper - problem.lower)[problem.integral]
        values["mip_find_analytic_centre"] = bool(np.isfinite(spans).all())
    values |= _threads(problem, settings)
    highs.resetOptions()
    for name, value in values.items():
        highs.setOptionValue(name, value)
    options = (option for option in settings.options if not _is_others_thread_count(option))
    return [fault for option in options if (fault := _set(highs, option))]


def method_from_scratch(problem: Problem, settings: Settings) -> dict[str, str]:
    """For an LP with no basis to start from, as far as the option file does not choose."""
    rows, given = len(problem.row_lower), {option.name for option in settings.options}
    if rows < _LARGE_ROWS or problem.discrete or not problem.linear:
        return {}
    method = {} if given & {"solver", "simplex_strategy"} else {"solver": "ipm"}
    if rows >= _HUGE_ROWS and "run_crossover" not in given:
        method["run_crossover"] = "choose"  # Only if the interior point is not precise.
    return method


def _threads(problem: Problem, settings: Settings) -> dict[str, object]:
    """The path of a search depends on its number of workers, so the machine has no say in that."""
    asked = settings.threads_asked
    for option in filter(_is_others_thread_count, settings.options):
        with suppress(ValueError):
            asked = max(int(option.value_like(0)), 0)
    if not problem.discrete:
        return {"threads": settings.threads if asked == 1 else min(asked, os.cpu_count() or 1)}
    return {"threads": min(asked or _MOST_WORKERS, _MOST_WORKERS)}


def _is_others_thread_count(option: Option) -> bool:
    return option.name == "threads" and not option.location.file.lower().startswith("highs")


def _set(highs: Any, option: Option) -> Diagnostic | None:
    if option.name == "mipstart":
        return None
    status, default = highs.getOptionValue(option.name)
    if status != _OK:
        return option.unknown("HiGHS", dir(core.HighsOptions))
    if {"file", "log", "write", "output", "analysis", "debug"} & {*option.name.split("_")}:
        return option.withheld()
    try:
        status = highs.setOptionValue(option.name, option.value_like(default))
    except (ValueError, TypeError):
        status = _ERROR
    return option.invalid() if status == _ERROR else None
