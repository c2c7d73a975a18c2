"""Several designs of a floating OWC in one database respond as each does alone, or are refused."""

import pytest
import xarray as xr

import bem

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")

LINE = {"name": "line", "body": "owc", "at": [-5, 0, -1], "anchor": [-90, 0, -1], "stiffness": 1e4, "pretension": 1e5}
PLAIN = {"waves": {"omegas": [1.2]}, "mesh": {"order": 1}, "drift": {}}


def design(draft=2.0, pool=3.0, center=(1, 0, -1), dofs=("Surge", "Heave", "Pitch"), **tables):
    shape = {"kind": "box", "length": 10, "width": 6, "draft": draft, "moonpools": [{"length": pool, "width": 3}]}
    chamber = {"name": "air", "at": [0, 0], "air_height": 3, "pto": {"kind": "linear", "conductance": 2e-3}}
    body = {"name": "owc", "shape": shape, "dofs": dofs, "rotation_center": center, "chamber": [chamber]}
    return bem.Case(**PLAIN | tables, body=[body])


def stack(*databases):
    """Panels differ in number, so they are left out."""
    return xr.concat([each.drop_dims("panel") for each in databases], "design", data_vars="all")


@pytest.fixture(scope="module")
def first():
    return bem.solve(design())


@pytest.mark.parametrize(("center", "tables"), [((1, 0, -1), {"mooring": [LINE]}), ((1, 0, -2), {})])
def test_each_design_responds_as_it_does_alone(first, center, tables):
    other = design(3.0, center=center, **tables)
    second = bem.solve(other)
    together = bem.respond(stack(first, second), design(**tables)).isel(design=1)
    alone = bem.respond(second, other)
    for name in ("motion", "power", "mean_drift", *["mean_offset"] * bool(tables)):
        assert together[name].values == pytest.approx(alone[name].values, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("other", "tables", "words"),
    [
        ({"pool": 5.0}, {}, "area of the moving chamber 'air' differs along 'design'"),
        ({"center": (2, 0, -1)}, {}, "chamber 'air'.*place from the `rotation_center` differs"),
        ({"center": (1, 0, -2)}, {"mooring": [LINE]}, "mooring 'line'.*`rotation_center` of 'owc' differs"),
    ],
)
def test_designs_that_cannot_share_a_device_are_refused(first, other, tables, words):
    with pytest.raises(bem.InputError, match=words):
        bem.respond(stack(first, bem.solve(design(**other))), design(**tables))


def test_chambers_that_only_slide_may_differ_in_area():
    cases = [design(pool=pool, dofs=["Surge"], drift=None) for pool in (3.0, 5.0)]
    databases = [bem.solve(case) for case in cases]
    together = bem.respond(stack(*databases), cases[0]).isel(design=1)
    assert together["motion"].values == pytest.approx(bem.respond(databases[1], cases[1])["motion"].values, rel=1e-3)
