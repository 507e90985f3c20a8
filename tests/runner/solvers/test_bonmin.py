import os
import signal

import pytest
from models import run_gams

from gmskit.runner.solvers.adapters.ipopt.oracle import Oracle

MODEL = """
Integer Variable n; Variables x, z; Equations o, c;
o.. z =e= cosh(n - 2.4) + sqr(x - n);
c.. x + n =l= {limit};
n.up = 9; x.lo = 0;
Model m / all /; option minlp = bonmin; solve m using minlp min z;
"""


def test_solves_silently_and_gives_marginals(capfd):
    result = run_gams(MODEL.format(limit=3.5))
    assert (result.solves[0].solver, result.solves[0].model_status) == ("bonmin", 8)
    assert [result[name]["level"].item() for name in "nx"] == pytest.approx([2, 1.5])
    assert result["c"]["marginal"].item() == pytest.approx(-1)
    assert capfd.readouterr() == ("", "")


def test_infeasibility_is_only_local():
    assert run_gams(MODEL.format(limit=-1)).solves[0].model_status == 5


def test_an_option_file_is_read_only_when_asked_for_and_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bonmin.opt").write_text(f"output_file {tmp_path / 'written'}\n")
    assert run_gams(MODEL.format(limit=3.5)).solves[0].model_status == 8
    assert not (tmp_path / "written").exists()


@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_the_search(monkeypatch):
    def interrupt(*_):
        monkeypatch.undo()
        os.kill(os.getpid(), signal.SIGINT)
        return 0.0

    monkeypatch.setattr(Oracle, "_hessian", interrupt)
    assert run_gams(MODEL.format(limit=3.5)).solves[0].solver_status == 8


def test_a_step_counts_the_fill_of_its_factors(monkeypatch):
    steps, run = [], Oracle.run
    monkeypatch.setattr(
        Oracle, "run", lambda self, *a, **k: steps.append(self.work_of_step) or run(self, *a, **k)
    )
    for shift in (2, "uniformInt(1, card(i) - 1)"):
        run_gams(f"""
        Set i / i1*i3000 /, near(i,i); Alias (i, j); Parameter far(i); far(i) = {shift};
        near(i,i++1) = yes; near(i,i++far(i)) = yes; far(i) = 2*far(i); near(i,i++far(i)) = yes;
        Variables x(i), z; Equation o; o.. z =e= sum(near(i,j), sqr(x(i) - x(j)/2));
        Model m / all /; solve m using nlp min z;""")
    banded, scattered = steps[0], steps[-1]
    assert scattered > 3 * banded
