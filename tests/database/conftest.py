import numpy as np
import pytest

from bem.database.schema import RIGID_DOFS, VARIABLES, dof_label, empty_database, with_frequencies, with_variables
from bem.waves.water import Water

COMPLEX = ("force", "flux", "admittance")


def _made_up(dofs, chambers=(), *, omegas=(0, 0.5, 1.0, 1.5, np.inf), directions=(0, 45), depth=30.0, seed=0):
    """Random coefficients with no symmetry at all, so that nothing transposed or out of order can pass."""
    random, omega = np.random.default_rng(seed), np.array(omegas, dtype=float)
    labels = [dof_label(body, dof, len(dofs) > 1) for body, own in dofs.items() for dof in own]
    empty = empty_database(
        Water(depth, 1010.0, 9.8), np.radians(directions), bodies=list(dofs), dofs=labels, chambers=chambers
    )
    database = with_frequencies(empty, omega)
    values = {}
    for name, scale in {
        **dict.fromkeys(("added_mass", "radiation_damping", "hydrostatic_stiffness", "inertia_matrix"), 1e4),
        **dict.fromkeys(("Froude_Krylov_force", "diffraction_force", "mass", "disp_mass"), 1e4),
        **dict.fromkeys(("rotation_center", "center_of_mass", "center_of_buoyancy", "chamber_center"), 2.0),
        **dict.fromkeys(("excitation_flux", "motion_flux", "pressure_force", "chamber_area"), 3.0),
        "radiation_admittance": 1e-3,
    }.items():
        shape = [database.sizes.get(dim, 0) for dim in VARIABLES[name].dims]
        value = random.uniform(0.2, 1, shape) * scale
        if name.endswith(COMPLEX):
            value = value * np.exp(2j * np.pi * random.random(shape))
        if name == "radiation_damping" and labels:
            value[omega >= omega[np.isfinite(omega)].max()] *= 0.01
        if "omega" in VARIABLES[name].dims and name not in ("added_mass", "motion_flux", "pressure_force"):
            value[(omega == 0) | np.isinf(omega)] = 0
        values[name] = value
    values["excitation_force"] = values["Froude_Krylov_force"] + values["diffraction_force"]
    return with_variables(database, values)


@pytest.fixture(scope="session")
def made_up():
    return _made_up


@pytest.fixture(scope="session")
def one_body():
    return _made_up({"hull": RIGID_DOFS})


@pytest.fixture(scope="session")
def three_bodies():
    """A fixed body, one with two dofs and one with all six, each turning about its centre of mass."""
    database = _made_up({"pile": (), "flap": ("Heave", "Pitch"), "float": RIGID_DOFS})
    return database.assign(center_of_mass=database["rotation_center"])
