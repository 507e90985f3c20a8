"""What the HiGHS, CPLEX and SCIP adapters take and give: numbers, free of GAMS's conventions."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from ....translator.diagnostics import Diagnostic
from ....translator.ir.values import Floats, Mask
from .instance import Block, Indicator, Matrix, Request
from .nonlinear import NonlinearTerms, Positions
from .option_files import Option, read_options

LARGEST_COUNT = 2**31 - 1


class Refusal(Exception):
    """A solver cannot take this model. The text continues a sentence that starts with its name."""


class Products(NamedTuple):
    """Terms `values * x[first] * x[second]` of `rows`; `first <= second`, and no term repeats."""

    rows: Positions
    first: Positions
    second: Positions
    values: Floats


class OrderedSet(NamedTuple):
    """At most `order` columns are nonzero, and those are neighbours."""

    order: int
    columns: range


@dataclass(eq=False)
class Problem:
    """Rows and columns are numbered as in the instance. Arrays are never changed in place."""

    maximise: bool
    cost: Floats
    matrix: Matrix
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    integral: Mask | None = None
    semi: Mask | None = None
    """The columns that may also be zero, outside their bounds."""
    sets: tuple[OrderedSet, ...] = ()
    cost_products: Products | None = None
    row_products: Products | None = None
    nonlinear: tuple[NonlinearTerms, ...] = ()
    indicators: tuple[Indicator, ...] = ()
    start: Floats | None = None
    rows: tuple[Block, ...] = ()
    columns: tuple[Block, ...] = ()
    basic: Mask | None = None
    """As in the instance."""
    partition: NDArray[np.int64] | None = None
    """For Benders decomposition, each column's subproblem from 1 on, or 0 for the master."""

    @property
    def discrete(self) -> bool:
        return self.integral is not None or self.semi is not None or bool(self.sets)

    @property
    def linear(self) -> bool:
        return self.cost_products is None and self.row_products is None and not self.nonlinear

    def loss(self, objective: float, other: float) -> float:
        """How much worse the one objective is than the other."""
        return other - objective if self.maximise else objective - other

    def is_worse(self, objective: float, other: float | None, tolerance: float) -> bool:
        """By more than the tolerance, relative to the other's size if that is above 1."""
        if other is None:
            return False
        return bool(self.loss(objective, other) > tolerance * max(abs(other), 1.0))


class Settings(NamedTuple):
    relative_gap: float = 1e-4
    absolute_gap: float = 0.0
    seconds: float = math.inf
    iterations: int = LARGEST_COUNT
    nodes: int = LARGEST_COUNT
    cutoff: float | None = None
    threads: int = 0
    """Zero leaves the number to the solver."""
    threads_asked: int = 1
    """As the model says, on whatever machine. Zero is as many as there are."""
    warm: bool = True
    strict: bool = False
    """Whether to use the tightest tolerances that the solver has."""
    barrier: bool = False
    """Whether a QP is for HiGHS's interior-point method alone. The caller checks its precision."""
    work: float = math.inf
    load_only: bool = False
    silent: bool = False
    """Whether `solprint` asks for no word on this solve."""
    options: Sequence[Option] = ()
    """From the option file, which overrides all of the above."""

    @classmethod
    def of(cls, request: Request, solver: str) -> Settings:
        given = {name: value for name, value in request.options.items() if not math.isnan(value)}
        processors = os.cpu_count() or 1 if "threads" in given else 1
        threads = int(min(max(given.get("threads", 0), -processors), processors))
        return cls(
            relative_gap=max(given.get("optcr", 1e-4), 0.0),
            absolute_gap=max(given.get("optca", 0.0), 0.0),
            seconds=max(given.get("reslim", math.inf), 0.0),
            iterations=_count(given.get("iterlim", math.inf)),
            nodes=_count(given.get("nodlim", 0)) or LARGEST_COUNT,
            cutoff=given.get("cutoff") or None,  # As in GAMS, a cutoff at zero is written EPS.
            # A negative number is the number of processors to leave free.
            threads=threads if threads >= 0 else max(processors + threads, 1),
            threads_asked=int(min(max(given.get("threads", 1), 0), LARGEST_COUNT)),
            warm=given.get("bratio", 0) < 1,
            strict=request.strict,
            work=request.work,
            load_only=request.load_only,
            silent=given.get("solprint") == 2,
            options=read_options(request, solver),
        )


def _count(value: float) -> int:
    return int(min(max(value, 0), LARGEST_COUNT))


class End(Enum):
    """Why a solver stopped."""

    LOADED = auto()
    OPTIMAL = auto()
    """For a discrete or nonconvex problem, within the gaps that were asked for."""
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    INFEASIBLE_OR_UNBOUNDED = auto()
    TIME_LIMIT = auto()
    ITERATION_LIMIT = auto()
    OTHER_LIMIT = auto()
    INTERRUPTED = auto()
    FAILED = auto()


class Duals(NamedTuple):
    """The objective's rate of change with each active bound, under min and max alike."""

    columns: Floats
    rows: Floats
    basic: Mask | None = None
    """Over the columns and then the rows, if the solver has a basis."""


@dataclass
class Outcome:
    end: End
    x: Floats | None = None
    feasible: bool = False
    activity: Floats | None = None
    duals: Duals | None = None
    bound: float | None = None
    """The best objective that a branch-and-bound search has not ruled out."""
    iterations: int = 0
    nodes: int = 0
    diagnostics: list[Diagnostic] = field(default_factory=list)


class Adapter(Protocol):
    """One object serves one model for a whole run, and may keep what speeds up the next solve."""

    def solve(self, problem: Problem, settings: Settings) -> Outcome: ...


def entry_rows(matrix: Matrix) -> Positions:
    """The row of each entry."""
    return np.repeat(np.arange(len(matrix.starts) - 1, dtype=np.int32), np.diff(matrix.starts))


def multiply(matrix: Matrix, x: Floats) -> Floats:
    terms = matrix.values * x[matrix.columns]
    sums = np.bincount(entry_rows(matrix), terms, minlength=len(matrix.starts) - 1)
    return sums.astype(np.float64, copy=False)
