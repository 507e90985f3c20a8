"""Sets, lags, attributes, sparsity and random numbers in assignments."""

import math

import pytest
from models import run_gams, values

from gmskit.runner import ExecutionError
from gmskit.runner.engine.planning.totals import Totals

PERIODS = "Set t / t1*t4 /; Parameter a(t) / t1 1, t2 2, t3 3, t4 4 /, b(t) / t1 9, t4 9 /;"


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("b(t) = a(t-1);", [0, 1, 2, 3]),
        ("b(t) = a(t--1);", [4, 1, 2, 3]),
        ("b(t+1) = a(t);", [9, 1, 2, 3]),
        ("b(t++1) = a(t);", [4, 1, 2, 3]),
        ("b(t+1) = b(t);", [9, 9, 0, 0]),
        ("loop(t, b(t+1) = b(t));", [9, 9, 9, 9]),
        ("b(t) = a(t + (card(t) + 1 - 2*ord(t)));", [4, 3, 2, 1]),
        ("loop(t, b(t) = a(t + (card(t) + 1 - 2*ord(t))));", [4, 3, 2, 1]),
        ("b(t + (1 - ord(t))) = a(t);", [4, 0, 0, 9]),
        ("Alias (t, u); Set s(t,u); s(t+ord(u),u) = yes; b(t) = sum(s(t,u), 1);", [0, 1, 2, 3]),
        ("b(t) = a(t + 1.001);", [2, 3, 4, 0]),
        ("b(t)$(ord(t) = 2) = 5;", [9, 5, 0, 9]),
        ("b(t) = 5$(ord(t) = 2);", [0, 5, 0, 0]),
        ("b(t) $= 5$(ord(t) = 2);", [9, 5, 0, 9]),
        ("Set s(t) / t2, t4 /; b(s) = ord(s) + a(s-1);", [9, 1, 0, 4]),
        ("Set s(t) / t2, t4 /; b(s(t)) = ord(t) + a(t-1);", [9, 3, 0, 7]),
        ("b(t) = t.first + 2*t.last + 10*t.off;", [1, 10, 20, 32]),
        ("Variable x(t); x.up(t) = 7; b(t) = x.up(t-1);", [0, 7, 7, 7]),
        (
            "Singleton Set s(t) / t3 /; s(t) = ord(t) = 2; b(s) = a(s); b('t1') = a(s);",
            [2, 2, 0, 9],
        ),
        ("option clear = b;", [0, 0, 0, 0]),
    ],
)
def test_statement(statement, expected):
    found = values(run_gams(PERIODS + statement), "b")
    assert [found.get(f"t{k}", 0) for k in range(1, 5)] == expected
    assert 0 not in found.values()


def test_data_takes_effect_before_any_assignment():
    assert values(run_gams("Scalar a, b; b = 1; a = b; Scalar c / 3 /; a = a + c;"), "a") == {(): 4}


def test_records_follow_the_order_in_which_labels_first_appear():
    result = run_gams("Set first / z, y /, second / x, y, z /; Parameter p(second); p(second) = 1;")
    assert list(values(result, "p")) == ["z", "y", "x"]


def test_set_algebra():
    result = run_gams("""
        Set i / a*d /, s(i) / a, b /, t(i) / b, c /, either(i), each(i), only(i), other(i);
        either(i) = s(i) + t(i); each(i) = s(i)*t(i); only(i) = s(i) - t(i); other(i) = not s(i);
    """)
    found = ["".join(values(result, name)) for name in ("either", "each", "only", "other")]
    assert found == ["abc", "b", "a", "cd"]


def test_fx_sets_both_bounds_and_the_level():
    result = run_gams("""
        Set i / a, b /; Positive Variable x(i); Parameter span(i);
        x.fx('a') = 3; span(i) = x.range(i);
    """)
    assert [values(result, "x", f)["a"] for f in ("lower", "level", "upper")] == [3, 3, 3]
    assert values(result, "span") == {"b": math.inf}


def test_projection():
    result = run_gams("""
        Set i / a, b /, j / x, y /, ij(i,j) / a.x, a.y, b.y /, ji(j,i); Parameter count(j);
        option ji < ij, count < ij;
    """)
    assert list(values(result, "ji")) == [("x", "a"), ("y", "a"), ("y", "b")]
    assert values(result, "count") == {"x": 1, "y": 2}


def test_a_singleton_takes_one_element():
    with pytest.raises(ExecutionError, match="singleton set s is assigned 2"):
        run_gams("Set i / a, b /; Singleton Set s(i); s(i) = yes;")


HUGE = """
Set i / i1*i100000 /; Alias (i, j, k); Set arc(i,j) / i1.i2, i2.i3 /;
Parameter p(i,j) / i1.i2 2, i2.i3 3 /, d(i), q(i,j), r(i,j,k); d(i) = 2;
"""


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("q(i,j) = 2*p(i,j) + p(j,i);", 15),
        ("q(i,j) = p(i,j)/d(j);", 2.5),
        ("q(i,j) = sum(k, p(i,k)*p(k,j));", 6),
        ("q(i,j)$(arc(i,j) or arc(j,i)) = 1;", 4),
        ("q(i,j)$(p(i,j) > 2) = 1;", 1),
        ("q(i,j) = smax(k, p(i,j)*p(j,k));", 6),
        ("q(i,j)$sameas(i,j) = 1;", 100_000),
        ("q(i,j)$(ord(i) = 1 and ord(j) < 4) = 1;", 3),
        ("q('i1','i1') = smax((i,j), -p(i,j)) + smin((i,j), -p(i,j));", -3),
        ("r(i,j,k)$(arc(i,j) and arc(j,k)) = 7; q(i,k) = sum(j, r(i,j,k));", 7),
        ("loop((i,j)$arc(i,j), q(i,j) = ord(i));", 3),
    ],
)
def test_cost_follows_the_records_and_not_the_ten_billion_tuples(statement, expected):
    assert sum(values(run_gams(HUGE + statement), "q").values()) == expected


def test_a_result_that_cannot_fit_is_refused():
    with pytest.raises(ExecutionError, match=r"model.gms:4.*too large"):
        run_gams(HUGE + "r(i,j,k) = 1;")


def test_slices_and_cells_of_a_large_symbol_see_each_other():
    result = run_gams("""
        Set t / t1*t300 /, i / i1*i40 /; Parameter a(t,i); Scalar total / 0 /;
        a(t,i) = 1;
        loop(t, a(t+1,i) = a(t,i) + 1; a(t+1,'i1') = 0; total = total + a(t,'i2') + a(t,'i1'));
        total = total + sum((t,i), a(t,i));
    """)
    assert values(result, "total")[()] == 40 * 300 * 301 / 2 + 2


DRAWS = [0.171747132, 0.843266708, 0.550375356]


def stream(count):
    result = run_gams(f"Set n / 1*{count} /; Parameter u(n); u(n) = uniform(0, 1);")
    return list(values(result, "u").values())


def test_the_random_stream_is_that_of_gams():
    draws = stream(56)
    assert draws[:3] == DRAWS
    assert draws[54:] == [0.086424624, 0.102514669]


def test_normal_draws():
    result = run_gams("Set n / 1*2 /; Parameter z(n); z(n) = normal(0, 1);")
    assert list(values(result, "z").values()) == pytest.approx([-0.3133429, 0.3276748], abs=1e-7)


@pytest.mark.parametrize("template", ["{};", "loop(n, {});"])
@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("u(n)$(ord(n) <> 2) = uniform(0,1)", lambda d: [d[0], 0, d[1]]),
        ("u(n)$(ord(n) > 1 and uniform(0,1) < 0.6) = 1", lambda d: [0, 0, 1]),
        ("u(n) = uniform(0,1)*(ord(n) <> 2)", lambda d: [d[0], 0, d[2]]),
        ("u(n) = uniform(0,1) - uniform(0,1)", lambda d: [d[0] - d[1], d[2] - d[3], d[4] - d[5]]),
        ("u(n)$(uniform(0,1) < 0.5) = uniform(0,1)", lambda d: [d[1], 0, d[4]]),
        ("u(n) = uniformInt(1, 10) + tiny(n)", lambda d: [2, 9, 6]),
    ],
)
def test_draws_are_taken_record_by_record(template, statement, expected):
    declarations = "Set n / 1*3 /; Parameter u(n), tiny(n) / 1 EPS /;"
    found = values(run_gams(declarations + template.format(statement)), "u")
    assert [found.get(n, 0) for n in "123"] == pytest.approx(expected(stream(6)))


def test_a_seed_restarts_the_stream():
    result = run_gams("Scalar a, b; a = uniform(0,1); option seed = 3141; b = uniform(0,1);")
    assert values(result, "a") == values(result, "b") == {(): DRAWS[0]}


def test_a_matrix_product_stays_on_its_grid_although_a_factor_is_sparse(monkeypatch):
    calls, add = [], Totals.add_products
    monkeypatch.setattr(Totals, "add_products", lambda *given: calls.append(1) or add(*given))
    result = run_gams("""
    Set i / 1*40 /, k / 1*500 /, j / 1*40 /; Parameter a(i,k), b(k,j), c(i,j);
    a(i,k) = ord(i); b(k,j)$(mod(ord(k) + ord(j), 10) = 0) = ord(j);
    c(i,j) = 1 + sum(k, a(i,k)*b(k,j));""")
    assert values(result, "c")["3", "7"] == 1 + 21 * 50
    assert calls
