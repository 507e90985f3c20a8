import io
import math
from functools import cache

import pytest
from models import values

from gmskit.runner import ExecutionError, run
from gmskit.runner.phs.plan import history, scalar, total_mw
from gmskit.runner.phs.study import model_file, run_case

# Welfare from a separate implementation, of the LP, the MILP, and both as printed.
REFERENCE = {
    "3node": (1.606019000e7, 1.606019000e7, 1.704839801e7, 1.705869000e7),
    "case4gs": (8.639989795e9, 8.639712349e9, 8.639652070e9, 8.639769190e9),
    "case6ww": (1.578968332e10, 1.578623868e10, 1.578867505e10, 1.578557206e10),
}
VARIANTS = [("lp", False), ("milp", False), ("lp", True), ("milp", True)]


@cache
def solved(case, **settings):
    return run_case(case, settings)


def welfare(case, **settings):
    return scalar(solved(case, **settings), "welfare")


def close(value):
    return pytest.approx(value, rel=2e-9)


@pytest.mark.parametrize("case", REFERENCE)
@pytest.mark.parametrize(("form", "printed"), VARIANTS)
def test_welfare_agrees_with_the_reference(case, form, printed):
    result = solved(case, form=form, printed=printed)
    assert scalar(result, "welfare") == close(REFERENCE[case][VARIANTS.index((form, printed))])
    # The report adds welfare up from the levels, apart from the objective.
    assert scalar(result, "welfare") == close(
        result.solves[-1].objective * scalar(result, "repeats")
    )


@pytest.mark.parametrize(("printed", "expected"), [(False, 3.303359038e10), (True, 3.303603220e10)])
def test_growing_capacity_on_14_nodes(printed, expected):
    assert welfare("case14", printed=printed) == close(expected)


@pytest.mark.parametrize("case", REFERENCE)
@pytest.mark.parametrize("form", ["mcp", "benders"])
def test_other_forms_agree_with_the_lp(case, form):
    assert welfare(case, form=form) == close(REFERENCE[case][0])
    assert total_mw(solved(case, form=form)) == pytest.approx(total_mw(solved(case)), abs=0.01)


@pytest.mark.parametrize("start", ["myopic", "largest"])
def test_benders_where_the_years_pull_apart(start):
    # As printed, only the last year pays for power, so no year's own choice is right.
    result = solved("case14", form="benders", printed=True, start=start)
    assert scalar(result, "welfare") == close(3.303603220e10)
    assert len(history(result)) > 1


@pytest.mark.parametrize("settings", [{}, {"refill": True, "start": "largest"}])
def test_benders_on_screened_years_reaches_the_same_welfare(settings):
    narrow = {"lines": "lazy", "lines.max_mw": 80, "generators.ramp_mw": 30, "years": 2}
    case = narrow | {"refill": settings.get("refill", False)}
    result = run_case("case14", case | settings | {"form": "benders"}, defines={"screen": "1"})
    assert scalar(result, "welfare") == close(welfare("case14", **case))
    assert 0 < len(result["rising"]) < len(result["gen"])


def test_benders_on_parallel_years_reaches_the_same_welfare():
    settings = {"form": "benders", "printed": True}
    result = run_case("case14", settings, defines={"parallel": "1"})
    assert scalar(result, "welfare") == close(3.303603220e10)
    assert len(history(result)) > 1


def test_screened_years_give_the_same_bits_in_whatever_order_they_come_back():
    narrow = {"lines": "lazy", "lines.max_mw": 80, "generators.ramp_mw": 30, "years": 3}
    one, three = (
        run_case(
            "case14",
            narrow | {"form": "benders", "start": "largest"},
            defines={"screen": "1", "parallel": "1"},
            parameters={"threadsAsync": processes},
        )
        for processes in (1, 3)
    )
    assert values(one, "history") == values(three, "history")
    assert scalar(one, "welfare") == close(welfare("case14", **narrow))


def test_the_mcp_solves_no_lp():
    assert [solve.type for solve in solved("3node", form="mcp").solves] == ["MCP"]


@pytest.mark.parametrize("form", ["lp", "mcp", "benders-mcp"])
def test_the_unique_prices_on_3_nodes(form):
    prices = {
        key: round(value, 3) for key, value in values(solved("3node", form=form), "price").items()
    }
    by_bus = [[prices.get((bus, "y1", hour), 0) for hour in ("h1", "h2")] for bus in "123"]
    assert by_bus == [[2000, 4000], [2000, 0], [2000, 2000]]


@pytest.mark.parametrize("form", ["lp", "milp", "mcp", "benders"])
def test_lazy_lines_change_nothing(form):
    narrow = {"years": 1, "lines.max_mw": 80}
    lazy = solved("case6ww", form=form, lines="lazy", **narrow)
    whole = solved("case6ww", form="milp" if form == "milp" else "lp", **narrow)
    assert scalar(lazy, "welfare") == close(scalar(whole, "welfare"))
    assert 0 < len(lazy["watched"]) < len(whole["watched"]) == 11 * 4


@pytest.mark.parametrize("form", ["mcp", "benders"])
@pytest.mark.parametrize("switch", [{"refill": True}, {"down_reserve": "output"}])
def test_switches_reach_every_form(form, switch):
    assert welfare("case6ww", **switch) != close(welfare("case6ww"))
    assert welfare("case6ww", form=form, **switch) == close(welfare("case6ww", **switch))


def test_refilling_ends_the_free_energy():
    assert total_mw(solved("3node", refill=True)) == 0


def test_benders_makes_feasibility_cuts_and_its_bounds_close_in():
    steps = history(solved("case6ww", form="benders", refill=True, start="largest"))
    assert steps["feasibilityCuts"].iloc[-1] > 0
    assert steps["lower"].is_monotonic_increasing
    assert steps["upper"].diff().max() < 1
    assert steps["lower"].iloc[-1] == close(welfare("case6ww", refill=True))


@pytest.mark.parametrize("form", ["lp", "benders", "benders-mcp"])
def test_an_infeasible_case_has_no_welfare(form):
    assert math.isnan(welfare("3node", form=form, **{"years.up_reserve_mw": 1e6}))


def test_benders_says_when_it_gives_up():
    with pytest.raises(ExecutionError, match="gave up after 2 iterations"):
        solved("case6ww", form="benders", start="largest", max_iterations=2)


@pytest.mark.parametrize("settings", [{}, {"cuts": "combinatorial"}])
def test_benders_on_the_mcp_from_a_cold_start(settings):
    result = solved("3node", form="benders-mcp", **settings)
    assert scalar(result, "welfare") == close(16_060_190)
    assert len(history(result)) > 10
    assert {solve.model for solve in result.solves} == {"subproblem", "master"}


def test_a_warm_start_takes_one_iteration():
    result = solved("case6ww", form="benders-mcp", warm_start=True, refill=True)
    assert scalar(result, "welfare") == close(welfare("case6ww", refill=True))
    assert len(history(result)) == 1


def test_a_hopeless_cold_start_is_refused():
    with pytest.raises(ExecutionError, match="hopeless"):
        solved("case6ww", form="benders-mcp")


@pytest.mark.parametrize("warm_start", [False, True])
def test_a_binding_big_m_is_named(warm_start):
    log, settings = io.StringIO(), {"form": "benders-mcp", "big_m": 100, "warm_start": warm_start}
    with pytest.raises(ExecutionError, match="gave up"):
        run_case("3node", settings, log=log)
    assert "big-M binds" in log.getvalue()


def test_a_model_runs_as_it_stands_on_the_data_of_the_3_node_case():
    direct, through_case = run(model_file("lp")), solved("3node")
    data = list(direct)[: list(direct).index("ptdf") + 1]
    assert len(data) > 30
    for name in data:
        if direct.dataset.symbols[name.lower()].kind == "set":
            assert direct[name].astype(str).equals(through_case[name].astype(str)), name
        else:
            assert values(direct, name) == pytest.approx(values(through_case, name)), name
    assert scalar(direct, "welfare") == close(16_060_190)


def test_one_erratum_can_be_switched_alone():
    result = run(model_file("lp"), defines={"printed": "E2"})
    assert scalar(result, "welfare") == close(17_058_690)
