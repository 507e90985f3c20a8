import os
import signal

import pytest
from models import run_gams

from gmskit.runner.solvers.adapters.ipopt import blas, search
from gmskit.runner.solvers.adapters.ipopt.oracle import Oracle
from gmskit.translator.diagnostics import ExecutionError

VALLEY = "o.. z =e= sqr(1 - x) + 100*sqr(y - sqr(x)); x.l = -1.2; y.l = 1;"


def solve(text, how="nlp min z", rows="o", before=""):
    head = f"Variables x, y, z; Equations {rows};"
    return run_gams(f"{head}\n{text} Model m / all /; {before} solve m using {how};")


def fields(result, names, field="level"):
    return [result[name][field].item() for name in names.split()]


def statuses(result):
    return result.solves[-1].model_status, result.solves[-1].solver_status


def test_is_local_and_silent(capfd):
    result = solve(VALLEY)
    assert statuses(result) == (2, 1)
    assert fields(result, "x y") == pytest.approx([1, 1])
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("sense", "sign"), [("max", 1), ("min", -1)])
def test_marginals_of_rows_that_became_bounds(sense, sign):
    text = f"o.. z =e= {sign}*(log(x) + log(y)); a.. 2*y =e= 4; b.. x + y =l= 6; c.. x =g= 1;"
    result = solve(text, f"nlp {sense} z", "o, a, b, c")
    assert fields(result, "x y") == [4, 2]
    assert fields(result, "o a b c", "marginal") == pytest.approx([1, sign / 8, sign / 4, 0])
    assert fields(result, "x y z", "marginal") == [0, 0, 0]


def test_a_fixed_column_at_the_edge_of_a_domain():
    result = solve("o.. z =e= sqr(x - 3) + sqrt(y) + x*y; y.fx = 0; x.up = 1;")
    assert fields(result, "x z") == [1, 4]
    assert fields(result, "x", "marginal") == pytest.approx([-4])


def test_starts_where_the_objective_is_undefined():
    assert fields(solve("o.. z =e= x - log(x - 5) + y + 1/y; y.lo = 0;"), "x y") == pytest.approx(
        [6, 1]
    )


@pytest.mark.parametrize("start", [-1.5, 0.7])
def test_stays_in_the_valley_of_its_start(start):
    result = solve(f"o.. z =e= sqr(sqr(x) - 1); x.l = {start};")
    assert fields(result, "x") == pytest.approx([start / abs(start)])


def test_more_equations_than_columns():
    text = "o.. z =e= x*y; a.. sqr(x) + y =e= 6; b.. x - y =e= 0; c.. sqr(y) + x =e= 6; x.l = 1;"
    result = solve(text, rows="o, a, b, c")
    assert statuses(result) == (2, 1)
    assert fields(result, "x y") == pytest.approx([2, 2])


def test_an_optimum_at_a_kink():
    result = solve("o.. z =e= abs(x - 3) + max(y, 2 - y, x - 9) + x/2;", "dnlp min z")
    assert statuses(result) == (2, 1)
    assert fields(result, "x y z") == pytest.approx([3, 1, 2.5], abs=1e-6)


@pytest.mark.parametrize("row", ["sqr(x) + sqr(y) =l= -1", "x =g= 3; x.up = 2"])
def test_an_infeasible_model_names_the_row(row, capsys):
    assert statuses(solve(f"o.. z =e= sqr(x); a.. {row};", rows="o, a")) == (5, 1)
    assert "a is violated by 1" in capsys.readouterr().err


def test_a_row_that_is_nowhere_defined_is_named(capsys):
    assert statuses(solve("o.. z =e= log(-1 - sqr(x));")) == (6, 5)
    assert "o is undefined" in capsys.readouterr().err


def test_unbounded():
    assert statuses(solve("o.. z =e= x - sqr(y) + y;")) == (3, 1)


@pytest.mark.parametrize(
    ("limit", "status"), [("iterlim = 0", 2), ("iterlim = 3", 2), ("reslim = 1e-9", 3)]
)
def test_a_limit_is_not_a_solution(limit, status):
    assert statuses(solve(VALLEY, before=f"m.{limit};")) == (7, status)


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_keeps_the_point_reached(monkeypatch):
    hessian = Oracle._hessian

    def interrupted(*arguments):
        os.kill(os.getpid(), signal.SIGINT)
        return hessian(*arguments)

    monkeypatch.setattr(Oracle, "_hessian", interrupted)
    result = solve(VALLEY)
    assert statuses(result) == (7, 8)
    assert result.solves[0].objective < 24


def test_option_file(capsys):
    options = "$onEcho > ipopt.opt\nmax_iter 2\ntoll 1\nmu_strategy no\noutput_file a\n$offEcho\n"
    assert statuses(solve(options + VALLEY)) == (2, 1)
    assert statuses(solve(options + VALLEY, before="m.optfile = 1;"))[0] == 7
    warnings = capsys.readouterr().err
    for expected in ("did you mean 'tol'?", "'no' is not a valid", "'output_file' is ignored"):
        assert expected in warnings


def test_a_square_system():
    text = "a.. x*y =e= 6; b.. x - y =e= 1; x.l = 4; y.l = 1;"
    result = solve(text, "cns", "a, b")
    assert statuses(result) == (16, 1)
    assert fields(result, "x y") == pytest.approx([3, 2])
    with pytest.raises(ExecutionError, match="2 =e= rows and 1 variables"):
        solve(text + "y.fx = 2;", "cns", "a, b")


def test_a_root_is_the_one_near_the_start():
    assert fields(solve("a.. x*x =e= 9; x.l = 1;", "cns", "a"), "x") == pytest.approx([3])


@pytest.mark.parametrize(("lower", "z", "marginal"), [(4, 5, 0.1), (-1, 3, 1 / 6)])
def test_a_cone_keeps_the_level_and_marginal_of_its_row(lower, z, marginal):
    text = f"a.. sqr(z) =g= sqr(x) + 9; z.lo = 0; x.lo = {lower};"
    result = solve(text, "qcp min z", "a")
    assert fields(result, "z a") == pytest.approx([z, 9])
    assert fields(result, "a", "marginal") == pytest.approx([marginal])


def test_a_fault_in_an_evaluation_is_not_taken_for_a_hard_model(monkeypatch):
    monkeypatch.setattr(Oracle, "_hessian", lambda *_: {}["fault"])
    with pytest.raises(KeyError, match="fault"):
        solve(VALLEY)


def test_a_tiny_objective_is_not_taken_for_a_flat_one():
    result = solve("o.. z =e= 1e-8*(sqr(x - 2) + sqr(y + 1)); x.lo = 0; y.lo = 0;")
    assert fields(result, "x y") == pytest.approx([2, 0], abs=1e-6)
    assert fields(result, "y", "marginal") == pytest.approx([2e-8], rel=1e-4)


SPENDING = """
Set t / t1*t30 /; Scalar budget / 0.01 /; Parameter steps(*);
Positive Variable c(t); Variable z; Equations o, spend;
o.. z =e= sum(t, ord(t) * log(c(t))); spend.. sum(t, c(t)) =l= budget;
Model m / all /; solve m using nlp max z; budget = 0.0101;
"""


def again(change=""):
    result = run_gams(f"{SPENDING} {change} solve m using nlp max z; steps('2') = m.iterUsd;")
    return result["steps"]["value"].item(), fields(result, "z") + fields(
        result, "spend", "marginal"
    )


@pytest.mark.parametrize("change", ["option bRatio = 1;", "c.l('t1') = 2*c.l('t1');"])
def test_a_model_is_resumed_from_its_optimum_unless_the_program_says_otherwise(change):
    (warm_steps, warm), (cold_steps, cold) = again(), again(change)
    assert warm == pytest.approx(cold, rel=1e-6)
    assert warm[1] == pytest.approx(465 / 0.0101)
    assert warm_steps < cold_steps


def test_a_resumed_solve_that_fails_starts_afresh(monkeypatch):
    steps, expected = again("option bRatio = 1;")
    monkeypatch.setitem(search._RESUMED, "max_iter", 1)
    assert again() == (steps + 1, pytest.approx(expected))


def test_only_the_hopeless_rows_are_named(capfd):
    text = "o.. z =e= sqr(x); a.. sqr(x) + x =g= 50; b.. sqr(y) =l= 1; y.fx = 2;"
    assert statuses(solve(text, rows="o, a, b")) == (5, 1)
    said = capfd.readouterr().err
    assert "b is violated by 3" in said
    assert "a is violated" not in said


@pytest.mark.skipif(blas.library() is None, reason="CasADi brings no OpenBLAS on this system")
def test_the_answer_does_not_depend_on_the_number_of_processors():
    text = """
    Set i / i1*i300 /, k / k1*k150 /; Parameter a(k,i); a(k,i) = uniform(-1, 1);
    Variables x(i), z; Equations o, c(k);
    o.. z =e= sum(i, cosh(x(i) - 1)); c(k).. sum(i, a(k,i)*x(i)) =e= 1;
    Model m / all /; solve m using nlp min z;"""
    levels = []
    for threads in (1, 3):
        blas.library().openblas_set_num_threads(threads)
        levels.append(list(run_gams(text)["x"]["level"]))
    assert levels[0] == levels[1]
