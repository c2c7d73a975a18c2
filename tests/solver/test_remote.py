import os
import pickle
import signal
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import xarray as xr

import bem
from bem.case.workflows.solve import build_model
from bem.solver.run import remote
from validation.breakwaters import ENDLESS, case, chambers
from validation.seabeds import grid, write_survey

distributed = pytest.importorskip("distributed")

COARSE = {"refinement": 0.3}
ESTIMATED = COARSE | {"order": None}  # so that the models that give the error go to the workers too
WALL = case(ENDLESS, chambers([0, 7], pto={"kind": "optimal"}), np.linspace(0.5, 1.5, 24), mesh=COARSE)
FLOAT = bem.Case(
    waves={"omegas": [0, 0.5, 1, 1.5]}, body=[{"name": "b", "shape": {"kind": "sphere", "radius": 3}}], mesh=COARSE
)


@pytest.fixture(scope="module")
def client():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=2, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_same_numbers_by_address(client):
    xr.testing.assert_identical(bem.solve(FLOAT, client=client.scheduler.address), bem.solve(FLOAT))
    assert not any(client.run(lambda: len(sys.modules["bem.solver.run.remote"]._held)).values())


def test_placement_spreads_and_resumes(client, tmp_path, capsys):
    placed = case(
        ENDLESS,
        chambers([0, 7], pto={"kind": "optimal"}),
        [0.7, 0.9],
        mesh=ESTIMATED,
        placement={"chambers": ["c2"], "y": [7, 20, 30]},
    )
    local = bem.place(placed)
    xr.testing.assert_identical(bem.place(placed, client=client, checkpoint=tmp_path), local)
    xr.testing.assert_identical(bem.place(placed, checkpoint=tmp_path), local)
    assert "Solved now: 0." in capsys.readouterr().err


def test_a_surveyed_site_spreads_and_resumes(client, tmp_path, capsys):
    points = grid([0, 100, 200], [-100, 100])
    seabed = write_survey(tmp_path / "survey.csv", points, 6 + points.real / 50)
    plant = chambers([0], pto={"kind": "linear", "conductance": 0.002})
    placement = {"chambers": ["c1"], "y": [0, 20]}
    site = case(ENDLESS, plant, [0.3, 0.4], amplitude=0.1, mesh=ESTIMATED, seabed=seabed, placement=placement)
    for work in (bem.solve, bem.place):
        spread = work(site, client=client, checkpoint=tmp_path / "kept")
        xr.testing.assert_allclose(spread, work(site))
        capsys.readouterr()
        xr.testing.assert_identical(work(site, checkpoint=tmp_path / "kept"), spread)
        assert "Solved now: 0." in capsys.readouterr().err


def test_a_worker_with_another_program_is_refused(client):
    def pretend(other):
        from bem.solver.run import fingerprint, remote

        remote.program_digest = str if other else fingerprint.program_digest

    one = list(client.nthreads())[:1]
    client.run(pretend, True, workers=one)
    try:
        with pytest.raises(bem.InputError, match="another version"):
            bem.solve(WALL, client=client)
    finally:
        client.run(pretend, False, workers=one)


@pytest.mark.parametrize("late", [False, True], ids=["at the start", "joining later"])
def test_a_worker_without_the_package_is_named_and_lives_on(client, monkeypatch, late):
    def hide():
        sys.hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == "bem"}
        sys.modules["bem"] = None

    def restore():
        del sys.modules["bem"]
        sys.modules.update(sys.hidden)

    if late:
        monkeypatch.setattr(remote, "_check_installed", lambda _: None)
    processes = client.run(os.getpid)
    one = list(processes)[:1]
    client.run(hide, workers=one)
    try:
        with pytest.raises(bem.InputError, match="the cluster cannot run owcbem"):
            bem.solve(WALL, client=client)
    finally:
        client.run(restore, workers=one)
    assert client.run(os.getpid) == processes


def test_a_worker_killed_part_way_changes_nothing(client, tmp_path):
    victim = min(client.run(os.getpid).values())
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(bem.solve, WALL, client=client, checkpoint=tmp_path)
        while len(list(tmp_path.glob("*/[0-9]*"))) < 2 and not solving.done():
            time.sleep(0.002)
        os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
        assert not solving.done()
        xr.testing.assert_identical(solving.result(), bem.solve(WALL))


def test_what_a_model_has_prepared_is_not_sent():
    model = build_model(FLOAT, 1.0)
    before, result = len(remote.packed(model)), model.solve(1.0)
    assert len(remote.packed(model)) == before
    assert np.array_equal(pickle.loads(remote.packed(model)).solve(1.0)["added_mass"], result["added_mass"])


def test_an_address_where_nobody_answers(monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(bem.InputError, match="no Dask scheduler answers"):
            bem.solve(WALL, client=f"tcp://127.0.0.1:{silent.getsockname()[1]}")


@pytest.mark.parametrize(
    ("given", "message"), [("", "cannot be a Dask"), ("pigeon://loft:1", "cannot be a Dask"), (4, "must be an open")]
)
def test_what_is_no_client(given, message):
    with pytest.raises(bem.InputError, match=message):
        bem.solve(WALL, client=given)


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(bem.InputError, match=r"pip install 'owcbem\[cluster\]'"):
        bem.solve(WALL, client="an address")
