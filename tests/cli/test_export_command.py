import csv
import errno
from math import inf

import numpy as np
import pytest
from typer.testing import CliRunner

import bem
from bem import InputError
from bem.cli import app
from bem.database import open_database, save_database
from bem.database.schema import with_variables
from validation import databases


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return " ".join(result.output.split())


@pytest.fixture
def cylinder(tmp_path):
    path = tmp_path / "hydrodynamics.nc"
    save_database(with_variables(databases.cylinder(), {"rotation_center": [[0.0, 0, 0]]}), path)
    return path


def test_export_moves_then_scales(cylinder, tmp_path):
    options = ("--scale", 4, "--density", 1000, "--rotation-center", "float=0,0,-2")
    assert "capytaine.nc" in run("export", cylinder, "--to", "Capytaine", "-o", tmp_path, *options)
    model, full = open_database(cylinder), open_database(tmp_path / "capytaine.nc")
    np.testing.assert_allclose(full["added_mass"], model["added_mass"].values * 64 * 1000 / 1025)
    np.testing.assert_allclose(full["omega"], model["omega"] / 2)
    assert (full["rotation_center"].values.tolist(), full["water_depth"]) == ([[0, 0, -8]], 48)
    with pytest.raises(InputError, match="would replace it"):
        run("export", tmp_path / "capytaine.nc", "--to", "capytaine", "-o", tmp_path, "--scale", 2)
    with pytest.raises(InputError, match="three numbers"):
        run("export", cylinder, "--to", "csv", "-o", tmp_path, "--rotation-center", "0,1")


def test_compare_tabulates_and_plots(cylinder, tmp_path):
    database = open_database(cylinder)
    database["radiation_damping"][:, 1, 1] *= 1.05
    save_database(database, tmp_path / "[red].nc")
    output = run("compare", tmp_path / "[red].nc", cylinder, "-o", tmp_path / "out")
    assert "N s/m 5.00" in output
    with (tmp_path / "out" / "comparison.csv").open(encoding="utf-8-sig") as file:
        changed = [(row["variable"], row["of"]) for row in csv.DictReader(file) if float(row["percent_of_peak"])]
    assert changed == [("radiation_damping", "Heave")]
    assert (tmp_path / "out" / "comparison.png").read_bytes().startswith(b"\x89PNG")


def test_a_comparison_that_fails_leaves_both_files_of_the_last(cylinder, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    for name in ("comparison.csv", "comparison.png"):
        (tmp_path / name).write_text("earlier")
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", full)
    with pytest.raises(OSError, match="No space"):
        run("compare", cylinder, cylinder, "-o", tmp_path)
    assert [path.read_text() for path in tmp_path.glob("comparison*")] == ["earlier", "earlier"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("format", "name"), [("wamit", ""), ("nemoh", ""), ("nemoh", "Nemoh.cal"), ("capytaine", "")])
def test_an_export_never_replaces_what_it_reads(tmp_path, format, name):
    body = {"name": "b", "shape": {"kind": "sphere", "radius": 2}, "dofs": ["Heave"]}
    case = bem.Case(waves={"omegas": [0, 0.5, 1, 1.5, inf]}, mesh={"refinement": 0.3, "order": 1}, body=[body])
    bem.database.export(bem.solve(case), format, tmp_path)
    with pytest.raises(InputError, match="would replace it"):
        run("export", tmp_path / name, "--to", format, "-o", tmp_path, "--scale", 2)


DRIFTING = """
[waves]
omegas = [0, 1.0, 1.5, inf]
amplitude = 0.2
[mesh]
order = 1
refinement = 0.3
[[body]]
name = "buoy"
shape = { kind = "cylinder", radius = 3, draft = 3 }
[[pto]]
kind = "linear"
dof = "Heave"
damping = 2e4
[drift]
"""


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_export_writes_the_drift_of_the_case_that_was_solved_or_of_another(tmp_path):
    def surge(*options):
        output = run("export", tmp_path / "stored.nc", "--to", "wamit", "-o", tmp_path / "out", *options)
        return np.loadtxt(tmp_path / "out" / "wamit.9")[::6, 6] * 1025 * 9.81 * 0.2**2, output

    (tmp_path / "soft.toml").write_text(DRIFTING)
    (tmp_path / "stiff.toml").write_text(DRIFTING.replace("2e4", "9e4"))
    soft, stiff = (bem.load_case(tmp_path / f"{name}.toml") for name in ("soft", "stiff"))
    database = bem.solve(soft)
    save_database(database, tmp_path / "stored.nc")
    for case, options, words in (
        (soft, (), "that was solved"),
        (stiff, ("--case", tmp_path / "stiff.toml"), "stiff.toml"),
    ):
        force, output = surge(*options)
        np.testing.assert_allclose(force, bem.respond(database, case)["mean_drift"][:, 0, 0, 0], rtol=1e-5)
        assert words in output
    np.testing.assert_allclose(surge("--scale", 4, "--rotation-center", "1,0,-2")[0], 4 * surge()[0], rtol=1e-5)

    save_database(bem.database.froude_scale(database, 2), tmp_path / "stored.nc")
    with pytest.warns(bem.AccuracyWarning, match="No mean drift is written.*Give --case"):
        run("export", tmp_path / "stored.nc", "--to", "wamit", "-o", tmp_path / "out")
    assert not (tmp_path / "out" / "wamit.9").exists()
