"""Floats before a breakwater

A cylinder of radius 3 m and draft 2 m, 7 m from an endless wall, against the same cylinder and its mirror image in
open water, solved without symmetry. The image surges and pitches the opposite way, and feels the reflected wave too.

A float and a floating chamber then lie before a short breakwater with a chamber of its own. The split at the opening
is set beside one mesh of everything (`method = "panels"`); both have their own panel error.
"""

from collections.abc import Iterator

import numpy as np

import bem
from validation.breakwaters import ENDLESS, case, chambers, worst_difference
from validation.findings import Finding, percent_of_peak

FLOAT = {"shape": {"kind": "cylinder", "radius": 3, "draft": 2}, "dofs": ["Surge", "Heave", "Pitch"]}
COEFFICIENTS = ("added_mass", "radiation_damping", "excitation_force")


def mirrored_errors(omegas: list[float], refinement: float = 1.0) -> dict[str, float]:
    """The worst curve of each coefficient, in % of peak."""
    mesh = {"refinement": refinement, "symmetry": False, "order": 1}
    pair = [FLOAT | {"name": name, "position": (x, 2, 0)} for name, x in (("float", 7), ("image", -7))]
    walled = bem.solve(case(ENDLESS, [], omegas, [180, 140], body=pair[:1], mesh=mesh))
    waves = {"omegas": omegas, "directions": [180, 140, 0, 40]}
    both = bem.solve(bem.Case(water={"depth": 10}, waves=waves, body=pair, mesh=mesh))
    together = np.vstack([np.eye(3), np.diag([-1, 1, -1])])
    expected = {name: both[name].values[:, :3] @ together for name in COEFFICIENTS[:2]}
    expected["excitation_force"] = both["excitation_force"].values.reshape(-1, 2, 2, 6).sum(axis=1)[..., :3]
    return {
        name: max(
            percent_of_peak(walled[name].values[:, i, j], curves[:, i, j]) for i, j in np.ndindex(curves.shape[1:])
        )
        for name, curves in expected.items()
    }


def run() -> Iterator[Finding]:
    for name, error in mirrored_errors([0.4, 0.8, 1.2, 1.6, 2.0]).items():
        yield Finding(f"Before an endless wall: {name.replace('_', ' ')}", error, "% of peak", at_most=0.5)

    tube = {"kind": "tube", "inner_radius": 2, "outer_radius": 3, "draft": 2}
    bodies = [
        FLOAT | {"name": "float", "position": (7, 10, 0)},
        {
            "name": "owc",
            "shape": tube,
            "position": (8, 21, 0),
            "dofs": ["Heave"],
            "chamber": [{"name": "tube", "at": (8, 21)}],
        },
    ]
    split, whole = (
        bem.solve(
            case({"extent": (0, 30), "width": 12, "method": method}, chambers(9), [0.8, 1.0], [180, 135], body=bodies)
        )
        for method in ("mesh", "panels")
    )
    groups = {
        "forces": COEFFICIENTS,
        "fluxes": ("radiation_admittance", "excitation_flux"),
        "couplings": ("motion_flux", "pressure_force"),
    }
    for what, names in groups.items():
        yield Finding(
            f"Before a short breakwater: {what}", worst_difference(split, whole, *names), "% of peak", at_most=3
        )
