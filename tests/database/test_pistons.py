import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bem
from bem import AccuracyWarning, InputError
from bem.database import piston_modes


def body_impedance(database, w):
    own = database.sel(omega=w)
    mass = own["inertia_matrix"].values + own["added_mass"].values
    return own["radiation_damping"].values - 1j * w * mass + 1j * own["hydrostatic_stiffness"].values / w


@pytest.mark.filterwarnings("ignore:.*sharp resonance")
@settings(max_examples=8)
@given(st.integers(0, 1000), st.integers(1, 3))
def test_pistons_with_dampers_move_as_chambers_with_turbines(made_up, seed, count):
    database = made_up({"hull": ("Heave", "Pitch"), "buoy": ["Surge"]}, [f"c{n}" for n in range(count)], seed=seed)
    random, w, area = np.random.default_rng(seed), 1.5, database["chamber_area"].values
    roof, air = area[:, None] * random.normal(size=(count, 3)), np.diag(random.uniform(1e-4, 1e-2, count) - 1e-4j)
    own = database.sel(omega=w)
    # Air leaves at the water's flux less the roof's, and its pressure pushes the roof up.
    system = np.block(
        [
            [body_impedance(database, w), -own["pressure_force"].values - roof.T],
            [roof - own["motion_flux"].values, own["radiation_admittance"].values + air],
        ]
    )
    expected = np.linalg.solve(system, np.hstack([own["excitation_force"], own["excitation_flux"]]).T)

    pistons, squeeze = piston_modes(database), np.hstack([-roof, np.diag(area)])
    loaded = body_impedance(pistons, w) + squeeze.T @ np.linalg.solve(air, squeeze)
    velocity = np.linalg.solve(loaded, pistons["excitation_force"].sel(omega=w).values.T)
    np.testing.assert_allclose(velocity[:3], expected[:3], rtol=1e-8)
    np.testing.assert_allclose(np.linalg.solve(air, squeeze @ velocity), expected[3:], rtol=1e-8)
    np.testing.assert_allclose(
        pistons["diffraction_force"] + pistons["Froude_Krylov_force"], pistons["excitation_force"]
    )


TUBE = {"kind": "tube", "inner_radius": 0.25, "outer_radius": 0.5, "draft": 1.0}
OMEGAS = [0, 0.3, 1.0, 1.5, 2.0, 2.5, 3.0, 3.5, 4.0, 4.5, 5.0, np.inf]
CONDUCTANCE = 1e-4


def tube_case(dofs):
    chamber = {"name": "well", "at": [0, 0], "pto": {"kind": "linear", "conductance": CONDUCTANCE}}
    body = {"name": "tube", "shape": TUBE, "dofs": dofs, "chamber": [chamber]}
    return bem.Case(waves={"omegas": OMEGAS}, mesh={"refinement": 0.7}, body=[body])


@pytest.fixture(scope="module")
def heaving():
    return bem.solve(tube_case(["Heave"]))


@pytest.mark.parametrize("dofs", [[], ["Heave"]])
def test_a_solved_tube_gives_the_same_power_either_way(heaving, dofs):
    database = heaving if dofs else bem.solve(tube_case(dofs))
    damper = {
        "kind": "linear",
        "dof": "well_piston__Heave",
        "damping": database["chamber_area"].item() ** 2 / CONDUCTANCE,
    }
    as_pistons = bem.Case(waves={"omegas": OMEGAS}, pto=[damper | ({"relative_to": "tube__Heave"} if dofs else {})])
    expected = bem.respond(database, tube_case(dofs))["power"]
    assert expected.max() > 1
    np.testing.assert_allclose(bem.respond(piston_modes(database), as_pistons)["power"], expected, rtol=1e-7)


def test_a_piston_has_the_mass_of_its_water_column_at_every_frequency_and_both_limits(heaving):
    pistons, area = piston_modes(heaving), np.pi * 0.25**2
    assert pistons["radiating_dof"].values.tolist() == ["tube__Heave", "well_piston__Heave"]
    np.testing.assert_allclose(pistons["hydrostatic_stiffness"], 1025 * 9.81 * area * np.diag([3, 1]), rtol=1e-6)
    # An open pipe is longer than it looks, by 0.61 radii if it is thin and 0.82 if it is flanged.
    extension = (pistons["added_mass"].values[:, 1, 1] / (1025 * area) - 1.0) / 0.25
    assert ((extension > 0.61) & (extension < 0.82)).all()
    # Its open chamber makes the tube resonate. With the piston held it does not, so the limits follow smoothly.
    added_mass = pistons["added_mass"].values
    np.testing.assert_allclose(added_mass[0], added_mass[1], rtol=0.02)
    np.testing.assert_allclose(added_mass[-1], added_mass[-2], rtol=0.08)


def test_a_pole_is_announced_and_a_singular_admittance_refused(made_up):
    database = made_up({}, ["c"], omegas=[1.0, 2.0, 3.0])
    database["radiation_admittance"][:, 0, 0] = [1 - 1j, 1 + 1j, 0.01 - 0.1j]
    with pytest.warns(AccuracyWarning, match="between 2 and 3 rad/s"):
        piston_modes(database)
    database["radiation_admittance"][2] = 0
    with pytest.raises(InputError, match=r"At 3 rad/s .* singular"):
        piston_modes(database)
