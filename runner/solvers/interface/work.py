"""Work: what solvers count, weighted so that a unit takes about a second on a current core.

A search that is limited by work ends at the same point on a fast machine and on a busy one.
"""

from __future__ import annotations


def newton_step(size: int, factorising: float = 0.0) -> float:
    """Of Ipopt, with so many rows, columns and nonzero derivatives, and products to factorise."""
    return 1e-3 + 1.5e-6 * size + 1e-9 * factorising


def branch_and_bound(size: int, iterations: float, nodes: float) -> float:
    """On a problem with so many rows and columns. The iterations are pivots."""
    return iterations * (6e-5 + 5e-8 * size) + nodes * (1e-3 + 5e-7 * size)
