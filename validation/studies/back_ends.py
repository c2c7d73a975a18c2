"""The two back ends

The same cases and constant panels (`order = 1`), with our Green function and with Capytaine's: a floating cylinder
(radius 5 m, draft 4 m, in 12 m of water), and a tube OWC (radii 4.5 and 5 m, draft 3 m, in 10 m) at frequencies that
include its piston resonance. Each figure is the largest difference over the band as a share of the curve's peak, for
the worst of surge, heave and pitch.
"""

from collections.abc import Iterator

import bem
from validation.findings import Finding, percent_of_peak

FLOAT = {
    "water": {"depth": 12},
    "mesh": {"order": 1},
    "waves": {"omegas": [0.5, 0.9, 1.3, 1.7, 2.1]},
    "body": [{"name": "float", "shape": {"kind": "cylinder", "radius": 5, "draft": 4}}],
}
TUBE = {
    "water": {"depth": 10},
    "mesh": {"order": 1},
    "waves": {"omegas": [0.6, 1.2, 1.31, 1.36, 1.42, 2.0]},
    "body": [
        {
            "name": "tube",
            "shape": {"kind": "tube", "inner_radius": 4.5, "outer_radius": 5, "draft": 3},
            "dofs": [],
            "chamber": [{"name": "inside", "at": [0, 0]}],
        }
    ],
}


def run() -> Iterator[Finding]:
    ours, theirs = (bem.solve(bem.Case(**FLOAT, backend=backend)) for backend in ("native", "capytaine"))
    for name in ("added_mass", "radiation_damping", "excitation_force"):
        errors = []
        for dof in ("Surge", "Heave", "Pitch"):
            entry = {dim: dof for dim in ours[name].dims if str(dim).endswith("_dof")}
            errors.append(percent_of_peak(theirs[name].sel(entry), ours[name].sel(entry)))
        yield Finding(f"Float: {name.replace('_', ' ')}", max(errors), "% of peak", at_most=1)
    ours, theirs = (bem.solve(bem.Case(**TUBE, backend=backend)) for backend in ("native", "capytaine"))
    for name in ("radiation_admittance", "excitation_flux"):
        error = percent_of_peak(theirs[name], ours[name])
        yield Finding(f"Tube: {name.replace('_', ' ')}", error, "% of peak", at_most=2)
