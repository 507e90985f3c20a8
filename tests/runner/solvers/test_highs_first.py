"""A large NLP that is a convex QP goes to HiGHS, and looks as if Ipopt had solved it."""

import pytest
from models import run_gams

from gmskit.runner import run
from gmskit.runner.solvers.adapters.highs.model import HighsModel
from gmskit.runner.solvers.strategy import highs_first

MARKET = """
Set i / i1*i4 /; Scalar room / 3 /; Positive Variable x(i); Variable z;
Equations o, total, single, idle;
o..      z =e= {sign} * sum(i, 2*ord(i)*x(i) - {cost});
total..  sum(i, x(i)) =l= room;
single.. 2*x('i4') =l= 3;
idle..   x('i1') + x('i2') =l= 50;
Model m / all /;
"""


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    monkeypatch.setattr(highs_first, "_FEWEST_NONZEROS", 1)


def solve(then="solve m using nlp max z;", cost="sqr(x(i))", sign=1):
    return run_gams(MARKET.format(sign=f"({sign})", cost=cost) + then)


def solvers(result):
    return [each.solver for each in result.solves]


@pytest.mark.parametrize(("sense", "sign"), [("max", 1), ("min", -1)])
def test_levels_marginals_and_status(sense, sign):
    result = solve(f"solve m using nlp {sense} z;", sign=sign)
    assert (solvers(result), result.solves[0].model_status) == (["highs"], 2)
    assert list(result["x"]["level"]) == [0, pytest.approx(0.25), pytest.approx(1.25), 1.5]
    assert list(result["x"]["marginal"]) == [pytest.approx(-1.5 * sign), 0, 0, 0]
    marginals = [result[row]["marginal"].item() for row in ("o", "total", "single", "idle")]
    assert marginals == [1, pytest.approx(3.5 * sign), pytest.approx(0.75 * sign), 0]


def test_a_linear_model_is_optimal():
    result = solve(cost="0")
    assert (solvers(result), result.solves[0].model_status) == (["highs"], 1)
    assert result["z"]["level"].item() == pytest.approx(21)


@pytest.mark.parametrize("cost", ["power(x(i), 4)", "(-sqr(x(i)))"])
def test_other_objectives_are_left_to_ipopt(cost):
    assert solvers(solve(cost=cost)) == ["ipopt"]


@pytest.mark.parametrize("wish", ["option nlp = ipopt;", "option iterLim = 0;"])
def test_the_model_has_the_last_word(wish):
    assert solvers(solve(f"{wish} solve m using nlp max z;")) == ["ipopt"]


def test_an_infeasible_solve_does_not_count_against_highs():
    result = solve("room = -1; solve m using nlp max z; room = 3; solve m using nlp max z;")
    assert solvers(result) == ["ipopt", "highs"]
    assert [each.model_status for each in result.solves] == [5, 2]


def test_highs_fails_only_once(monkeypatch):
    runs, real = [], HighsModel._run
    monkeypatch.setattr(highs_first, "_MOST_BARRIER_STEPS", 1)
    monkeypatch.setattr(HighsModel, "_run", lambda *given: runs.append(1) or real(*given))
    result = solve("solve m using nlp max z; solve m using nlp max z;")
    assert (solvers(result), len(runs)) == (["ipopt", "ipopt"], 1)
    assert result["z"]["level"].item() == pytest.approx(16.625)


def test_its_option_file_is_read(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "highs.opt").write_text("presolv = off\n")
    model = MARKET.format(sign=1, cost="sqr(x(i))")
    (tmp_path / "m.gms").write_text(f"{model} m.optFile = 1; solve m using nlp max z;")
    assert solvers(run("m.gms")) == ["highs"]
    assert "did you mean 'presolve'" in capfd.readouterr().err
    (tmp_path / "ipopt.opt").write_text("tol 1e-9\n")
    assert solvers(run("m.gms")) == ["ipopt"]


@pytest.mark.parametrize(("cost", "optimum"), [("sqr(x(i))", 16.625), ("0", 21)])
def test_a_tiny_objective_is_not_taken_for_solved(cost, optimum):
    result = solve(cost=cost, sign=1e-9)
    assert result["z"]["level"].item() / 1e-9 == pytest.approx(optimum, rel=1e-6)
