import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bem
from bem.database.schema import water_of
from bem.solver import memory_limits as memory
from bem.solver.linalg.gmres import block_gmres

pytestmark = pytest.mark.filterwarnings("ignore::bem.errors.AccuracyWarning")

COEFFICIENTS = ("added_mass", "radiation_damping", "excitation_force")
CHAMBERS = ("radiation_admittance", "excitation_flux", "motion_flux", "pressure_force")


def solved(bodies, omegas=(1.1,), depth=10, backend="native", field=None, **mesh):
    waves, mesh = {"omegas": omegas, "directions": [25]}, {"refinement": 0.4} | mesh
    case = bem.Case(water={"depth": depth}, waves=waves, body=bodies, mesh=mesh, field=field or {}, backend=backend)
    return bem.solve(case)


def tube(name="tube", x=0.0, y=0.0, **keys):
    shape = {"kind": "tube", "inner_radius": 2, "outer_radius": 3, "draft": 2}
    return {"name": name, "shape": shape, "position": [x, y, 0], "chamber": [{"name": name, "at": [x, y]}], **keys}


def box(name="box", x=0.0, y=0.0, **keys):
    return {"name": name, "shape": {"kind": "box", "length": 6, "width": 4, "draft": 2}, "position": [x, y, 0], **keys}


def assert_agree(first, second, names, tolerance):
    for name in names:
        assert abs(first[name] - second[name]).max() < tolerance * abs(second[name]).max(), name


@pytest.mark.parametrize("order", [1, 3])
@pytest.mark.parametrize(
    "bodies",
    [[tube(x=3, y=-2)], [tube("a", y=5), tube("b", y=-5, dofs=["Heave"])], [tube("a", x=9), box()]],
    ids=["two planes off the origin", "twins with different dofs", "one plane"],
)
def test_symmetry_changes_nothing(bodies, order):
    field = {"points": [[20, 1, -1]], "x": [-9, 15], "y": [1, 12]}
    halves, whole = (
        solved(bodies, (0, 1.1, np.inf), field=field, order=order, symmetry=used) for used in (True, False)
    )
    fields = ("motion_pressure", "chamber_elevation", "excitation_elevation", "excitation_far_field")
    assert_agree(halves, whole, (*COEFFICIENTS, *CHAMBERS, *fields), 1e-3)


@pytest.mark.parametrize("order", [1, None])
def test_panels_that_a_plane_cuts_in_two_are_counted_once(order):
    x, y = np.meshgrid([-1.5, -0.5, 0.5], [-1.5, -0.5, 0.5])
    bottom = [
        [[a, b, -1], [a, b + 1, -1], [a + 1, b + 1, -1], [a + 1, b, -1]] for a, b in zip(x.flat, y.flat, strict=True)
    ]
    side = bem.mesh.Mesh.from_corners([[[1.5, b, -1], [1.5, b + 1, -1], [1.5, b + 1, 0], [1.5, b, 0]] for b in y[:, 0]])
    mesh = bem.mesh.Mesh.join(
        [bem.mesh.Mesh.from_corners(bottom), *(side.rotated(turn * np.pi / 2) for turn in range(4))]
    )
    halves, whole = (
        solved([{"name": "box", "mesh": mesh}], (0.8,), order=order, symmetry=used) for used in (True, False)
    )
    assert_agree(halves, whole, COEFFICIENTS, 1e-4)


@pytest.mark.parametrize(("symmetry", "order"), [(False, 1), (True, 1), (True, 3)])
def test_the_compressed_operator_agrees_with_the_dense_one(symmetry, order):
    bodies = [tube(dofs=["Heave", "Pitch"]), *(box(f"box{index}", 11.0 * index) for index in range(1, 5))]
    mesh = {"symmetry": symmetry, "order": order}
    compressed, dense = (solved(bodies, (0.7, 2.0), compress=used, **mesh) for used in (True, False))
    assert_agree(compressed, dense, (*COEFFICIENTS, *CHAMBERS), 1e-3)


def test_the_capytaine_back_end_agrees_with_ours():
    theirs = solved([tube()], (1.1, 2.4), np.inf, "capytaine", refinement=1)
    ours = solved([tube()], (1.1, 2.4), np.inf, order=1, refinement=1)
    assert set(theirs.variables) == set(ours.variables)
    assert_agree(theirs, ours, (*COEFFICIENTS, *CHAMBERS), 0.02)


@pytest.mark.parametrize("omega", [0.0, 0.05])
def test_the_capytaine_back_end_says_what_it_cannot_do(omega):
    with pytest.raises(bem.InputError, match=r"Capytaine cannot solve.*kh > 0\.1"):
        solved([box()], (omega, 1.0), backend="capytaine")


@pytest.fixture(scope="module")
def lopsided():
    angles = np.linspace(0, 2 * np.pi, 72, endpoint=False)[[3, 31]]
    points = [[4000 * np.cos(angle), 4000 * np.sin(angle), 0] for angle in angles] + [[4.5, 2.25, 0], [-9, 1, 0]]
    bodies = [tube(x=4, y=2, dofs=["Surge", "Heave"]), box(x=-1, y=-6, rotation=20, dofs=["Pitch"])]
    return solved(bodies, field={"points": points, "x": [-9, 4.5], "y": [1, 2.25]}, refinement=0.7).isel(
        omega=0
    ), angles


def test_the_far_field_is_what_distant_points_see(lopsided):
    database, angles = lopsided
    kr = 4000 * float(database.wavenumber)
    for source in ("motion", "chamber"):
        expected = database[f"{source}_far_field"].sel(theta=angles, method="nearest").values
        expected = expected * np.sqrt(2 / (np.pi * kr)) * np.exp(1j * (kr - np.pi / 4))
        seen = database[f"{source}_pressure"].values[:2] / (1025 * 9.81)
        assert np.all(abs(seen - expected) < 0.01 * abs(expected).max(axis=0))


def test_the_far_field_carries_off_the_work_done(lopsided):
    database, _ = lopsided
    scale = 8 * water_of(database).energy_flux(float(database.omega)) / float(database.wavenumber)
    for source, resistance in (("motion", database.radiation_damping), ("chamber", database.radiation_admittance.real)):
        radiated = scale * (abs(database[f"{source}_far_field"]) ** 2).mean("theta")
        assert radiated.values == pytest.approx(np.diag(resistance), rel=0.03)


def test_elevation_is_the_head_of_water_less_that_of_the_air(lopsided):
    database, _ = lopsided
    inside, outside = database.chamber_pressure.values[2:, 0]
    elevation = 1025 * 9.81 * database.chamber_elevation.values[..., 0]
    assert (elevation[1, 1], elevation[0, 0]) == pytest.approx((inside - 1, outside), rel=1e-4)


def test_a_steady_pressure_pushes_the_water_down_by_its_head():
    database = solved([tube(dofs=[])], (0.02,), field={"x": [0.5], "y": [0.25]})
    assert database.chamber_elevation.item() == pytest.approx(-1 / (1025 * 9.81), rel=2e-3)


def test_a_case_too_big_for_memory_is_refused_with_an_estimate(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 10**7)
    with pytest.raises(bem.InputError, match=r"panels.* would need about .* GB"):
        solved([box()], refinement=1.5, symmetry=False)


@given(st.integers(0, 2**32 - 1), st.integers(1, 9))
def test_gmres_agrees_with_elimination_even_when_sides_repeat(seed, width):
    random = np.random.default_rng(seed)
    matrix = (np.eye(300) + random.normal(size=(300, 300, 2)) @ [1, 1j] / 50).astype(np.complex64)
    sides = random.normal(size=(300, width, 2)) @ [1, 1j] * 10.0 ** random.integers(-4, 5, width)
    sides = np.column_stack([sides, 3j * sides[:, 0]])
    expected = np.linalg.solve(matrix, sides)
    error = np.linalg.norm(block_gmres(lambda x: matrix @ x, sides, 100) - expected, axis=0)
    assert np.all(error < 1e-4 * np.linalg.norm(expected, axis=0))


def test_gmres_gives_up_rather_than_return_a_wrong_answer():
    assert block_gmres(lambda x: np.roll(x, 1, axis=0), np.eye(100, 1, dtype=complex), 20) is None
