import os
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import bem
from bem.cli import app
from bem.cli.results_folder import results_folder
from bem.database import save_database
from tests.cli.cases import ONE_CHAMBER
from validation.databases import cylinder

CASE = ONE_CHAMBER.replace("from = 0.5, to = 1.5, count = 3", "from = 0.2, to = 3, count = 25")  # enough to simulate
CASE = CASE.replace("[mesh]", "[mesh]\norder = 1")
PLACEMENT = '[placement]\nchambers = ["c"]\ny = [0, 10]\n'
SIMULATION = "[simulation]\nperiod = 7\n"
OTHER = CASE.replace("0.01", "0.02")
RUN = {"hydrodynamics.nc", "response.nc", "report.html"}
EVERYTHING = RUN | {"placement.nc", "simulation.nc", "statistics.csv"}

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning", "error:.*kept as")


def invoke(folder, command, text, *options):
    (folder / "case.toml").write_text(text)
    words = [command, str(folder / "case.toml"), "-o", str(folder / "out"), *options]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("bem.report.page.contents", lambda *_: [])  # slow, and tested by itself
        return CliRunner().invoke(app, words, catch_exceptions=False).output


def files(folder):
    return {path.name for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filled")
    invoke(folder, "run", CASE)
    invoke(folder, "place", CASE + PLACEMENT)
    invoke(folder, "simulate", CASE + PLACEMENT + SIMULATION)
    return folder / "out"


@pytest.fixture
def out(filled, tmp_path):
    return shutil.copytree(filled, tmp_path / "out")


def test_the_commands_of_one_case_share_a_folder(out):
    assert "Removed" not in invoke(out.parent, "run", "# a comment\n" + CASE + SIMULATION + PLACEMENT)
    assert files(out) == EVERYTHING


def test_another_case_leaves_none_of_the_first_even_if_it_then_fails(out, monkeypatch):
    (out / "notes.txt").write_text("mine")
    monkeypatch.setattr("bem.case.workflows.respond.respond", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        invoke(out.parent, "run", OTHER)
    assert files(out) == {"hydrodynamics.nc", "notes.txt"}


def test_what_is_removed_is_named_and_what_was_edited_is_kept(out):
    (out / "statistics.csv").write_text("with my notes")
    with pytest.warns(UserWarning, match=r"statistics\.kept1\.csv"):
        said = invoke(out.parent, "place", OTHER + PLACEMENT)
    assert "hydrodynamics.nc, response.nc, simulation.nc" in said
    assert files(out) == {"placement.nc", "report.html", "statistics.kept1.csv"}


@pytest.mark.parametrize(("command", "text"), [("run", CASE), ("place", OTHER + PLACEMENT)], ids=["same", "other"])
def test_a_result_that_was_changed_in_python_and_saved_in_place_is_kept(out, command, text):
    changed = bem.open_database(out / "hydrodynamics.nc")
    changed["radiation_admittance"] *= 2
    save_database(changed, out / "hydrodynamics.nc")
    with pytest.warns(UserWarning, match=r"hydrodynamics\.kept1\.nc"):
        invoke(out.parent, command, text)
    invoke(out.parent, "run", text)
    assert [name for name in files(out) if "kept" in name] == ["hydrodynamics.kept1.nc"]
    assert bem.open_database(out / "hydrodynamics.kept1.nc").equals(changed)


def test_a_result_that_was_copied_in_from_another_case_is_noticed(out, tmp_path_factory):
    elsewhere = tmp_path_factory.mktemp("elsewhere")
    invoke(elsewhere, "run", OTHER)
    shutil.copy(elsewhere / "out" / "response.nc", out)
    with pytest.warns(UserWarning, match=r"response\.nc was of another case"):
        invoke(out.parent, "place", CASE + PLACEMENT + SIMULATION)
    assert files(out) == EVERYTHING - {"response.nc"} | {"response.kept1.nc"}


def test_output_to_a_closed_pipe_leaves_no_mixture(out, monkeypatch):
    monkeypatch.setattr("bem.cli.results_folder.say", sys.exit)  # as Rich does
    invoke(out.parent, "run", OTHER)
    assert files(out) == {"hydrodynamics.nc"}


def test_a_simulation_keeps_the_database_that_it_reads(out):
    before = (out / "hydrodynamics.nc").read_bytes()
    for database in (out / "hydrodynamics.nc", out):
        invoke(out.parent, "simulate", OTHER + SIMULATION, "--database", str(database))
        assert (out / "hydrodynamics.nc").read_bytes() == before
    assert files(out) == {"hydrodynamics.nc", "simulation.nc", "statistics.csv", "report.html"}


def test_results_without_receipts_are_judged_by_the_case_that_they_record(out):
    shutil.rmtree(out / ".owcbem")
    invoke(out.parent, "run", CASE + PLACEMENT)
    assert files(out) == EVERYTHING
    with pytest.warns(UserWarning, match="statistics"):  # which nothing shows to be ours
        invoke(out.parent, "run", OTHER + PLACEMENT)
    assert files(out) == RUN | {"statistics.kept1.csv"}


def test_a_changed_mesh_file_makes_another_case(tmp_path):
    (tmp_path / "case.toml").write_text('waves.omegas = [1]\n[[body]]\nname = "b"\nmesh = "hull.gdf"')
    for hull, name in (("first", "placement.nc"), ("second", "response.nc")):
        (tmp_path / "hull.gdf").write_text(hull)
        with results_folder(tmp_path / "out", bem.load_case(tmp_path / "case.toml")) as folder:
            folder.save(cylinder(), name)
    assert files(tmp_path / "out") == {"response.nc"}


def test_a_second_run_at_once_is_refused_until_the_first_is_killed(out):
    hold = (
        "import sys, pathlib; from bem._io.locking import locked\nwith locked(pathlib.Path(sys.argv[1])): input('\\n')"
    )
    with subprocess.Popen([sys.executable, "-c", hold, out], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        with pytest.raises(bem.InputError, match="another run"):
            invoke(out.parent, "run", OTHER)
        first.kill()
    assert files(out) == EVERYTHING
    invoke(out.parent, "run", OTHER)
    assert files(out) == RUN


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on file size stands in for the full disk")
def test_a_full_disk_gives_one_line_and_leaves_the_earlier_case_whole(out):
    import resource

    before = {name: (out / name).read_bytes() for name in files(out)}
    (out.parent / "case.toml").write_text(OTHER)
    done = subprocess.run(
        [sys.executable, "-m", "bem", "run", out.parent / "case.toml", "-o", out],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (8192, 8192)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith(f"Error: {out / 'hydrodynamics.nc'}: could not be written")
    assert "Traceback" not in done.stderr
    assert {name: (out / name).read_bytes() for name in files(out)} == before
    assert not [name for name in os.listdir(out / ".owcbem") if "partial" in name]
