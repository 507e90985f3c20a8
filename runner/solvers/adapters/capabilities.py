"""The solvers, what each can take, and the order in which they are tried."""

from __future__ import annotations

from typing import NamedTuple

from ..interface.instance import Instance
from ..reformulation.problems import SEMI_TYPES, SET_ORDERS

_LINEAR = frozenset({"LP", "RMIP", "MIP"})
_QUADRATIC = frozenset({"QCP", "RMIQCP", "MIQCP"})
_NONLINEAR = frozenset({"NLP", "DNLP", "RMINLP", "MINLP"})
_DISCRETE = frozenset({"MIP", "MIQCP", "MINLP"})
_OPTIMISATION = _LINEAR | _QUADRATIC | _NONLINEAR


class Solver(NamedTuple):
    """A solver's declared capabilities. Its adapter may still refuse a model for its numbers."""

    name: str
    """As options, option files and results spell it."""
    title: str
    package: str
    types: frozenset[str]
    ordered_sets: bool = False
    semi_continuous: bool = False
    indicators: bool = False
    quadratic_rows: bool = False
    any_function: bool = False
    """Whether it takes expressions as they stand, and not only as quadratic forms."""
    benders: bool = False
    zero: float = 0.0
    """It takes a coefficient up to this size for zero."""

    def obstacle(self, instance: Instance) -> str | None:
        """Why it cannot take the instance, as the rest of a sentence that starts with its title."""
        if instance.type not in self.types:
            return f"does not solve models of type {instance.type}"
        if instance.decomposition and not self.benders:
            return "has no Benders decomposition"
        if instance.indicators and not self.indicators:
            return "takes no indicator constraints"
        for block in instance.columns:
            if (block.subtype in SET_ORDERS and not self.ordered_sets) or (
                block.subtype in SEMI_TYPES and not self.semi_continuous
            ):
                return f"takes no {block.subtype} variable, such as '{block.name}'"
        return None


HIGHS = Solver("highs", "HiGHS", "highspy", _LINEAR | _QUADRATIC, semi_continuous=True, zero=1e-12)
CPLEX = Solver(
    "cplex",
    "CPLEX",
    "cplex",
    _LINEAR | _QUADRATIC,
    ordered_sets=True,
    semi_continuous=True,
    indicators=True,
    quadratic_rows=True,
    benders=True,
)
GUROBI = Solver(
    "gurobi",
    "Gurobi",
    "gurobipy",
    _LINEAR | _QUADRATIC,
    ordered_sets=True,
    semi_continuous=True,
    indicators=True,
    quadratic_rows=True,
    zero=1e-13,
)
SCIP = Solver(
    "scip",
    "SCIP",
    "pyscipopt",
    _OPTIMISATION,
    ordered_sets=True,
    semi_continuous=True,
    indicators=True,
    any_function=True,
    benders=True,
    zero=1e-9,
)
IPOPT = Solver(
    "ipopt",
    "Ipopt",
    "casadi",
    _OPTIMISATION - _DISCRETE | {"CNS", "MPEC", "RMPEC"},
    any_function=True,
)
BONMIN = Solver("bonmin", "Bonmin", "casadi", _DISCRETE, any_function=True)
MCP = Solver("mcp", "gmskit's MCP solver", "casadi", frozenset({"MCP"}), any_function=True)
KKT = Solver(
    "kkt",
    "gmskit's MCP solver on the optimality conditions",
    "casadi",
    _OPTIMISATION - _DISCRETE,
    any_function=True,
)

SOLVERS = {solver.name: solver for solver in (HIGHS, CPLEX, GUROBI, SCIP, IPOPT, BONMIN, MCP, KKT)}

ANOTHER_PROBLEM = frozenset(
    ("de", "decis", "decisc", "decism", "guss", "jams", "logmip", "ls", "mpsge", "scensolver")
)
"""GAMS solvers that solve something else than the model as it stands, so nothing replaces them."""
TOOLS = frozenset(("convert", "convertd", "examiner", "gamschk", "mpecdump"))
"""These are named as solvers, but only inspect the model or write it out."""


def defaults(model_type: str) -> tuple[Solver, ...]:
    """The default solver, and then the one for the models that it cannot take."""
    if model_type in _LINEAR:
        return HIGHS, SCIP
    if model_type in _DISCRETE:
        return SCIP, BONMIN
    return (MCP,) if model_type == "MCP" else (IPOPT,)
