"""A backward-bent duct buoy

The shape `bbdb`, 20 m long, 10 m wide and 7 m deep with walls 1 m thick, free in surge, heave and pitch in deep water.
The frequencies straddle its water column's resonance. The power of its turbine is compared with what the far field
shows to be missing from the waves. The default result is compared with that at `tolerance = 0.001`.

Standing on the seabed, the same shape is a caisson with one chamber, which the breakwater's depth modes solve by
another method. One of those frequencies is on the long duct's sharp resonance, which a small shift changes much.

The comparison with Capytaine's back end, on constant panels at a refinement of 0.5, misses its target. The cause is in
Capytaine's integrals of 1/r over panels: they miss the hull's solid angle by up to 0.1 %, and a duct is sensitive to
such a leak. The last figure, added after that miss, keeps Capytaine's wave terms and puts the exact integrals in place
of those.
"""

import warnings
from collections.abc import Iterator
from math import inf
from typing import Any
from unittest.mock import patch

import numpy as np

import bem
from bem.arrays import Complex, Real
from bem.green.rankine import integrate
from bem.solver.formulation.capytaine_backend import CapytaineInfluence
from validation.absorption import far_field_loss
from validation.breakwaters import case, chambers, worst_difference
from validation.findings import Finding, percent_of_peak
from validation.hulls import nodes, solved

SHAPE = {
    "kind": "bbdb",
    "length": 20,
    "width": 10,
    "draft": 7,
    "wall_thickness": 1,
    "duct_height": 4,
    "chamber_length": 5,
}
COEFFICIENTS = (
    *("added_mass", "radiation_damping", "excitation_force"),
    *("radiation_admittance", "excitation_flux", "motion_flux"),
)
OMEGAS = (0.5, 0.8, 1.1)
COARSE_PANELS = {"order": 1, "refinement": 0.5}


def buoy(omegas: tuple[float, ...] = OMEGAS, **tables: Any) -> bem.Case:
    chamber = {"name": "riser", "at": (0, 0), "air_height": 3, "pto": {"kind": "linear", "conductance": 5e-3}}
    body = {"name": "buoy", "shape": SHAPE, "dofs": ("Surge", "Heave", "Pitch"), "chamber": [chamber]}
    return bem.Case(water={"depth": inf}, waves={"omegas": omegas}, body=[body], **tables)


def caisson_error(omegas: tuple[float, ...], **mesh: Any) -> float:
    """The worst of admittance and excitation flux, in % of peak, against a caisson of the same shape."""
    chamber = chambers(0, width=8, length=5, wall_thickness=14, lip_draft=2, floor_depth=6)
    caisson = bem.solve(case({"extent": (-5, 5), "width": 20}, chamber, omegas, (180, 140), depth=7))
    riser = {"name": "riser", "at": (-16.5, 0)}
    body = {"name": "buoy", "shape": SHAPE, "position": (-16.5, 0, 0), "dofs": (), "chamber": [riser]}
    standing = solved(7, omegas, (180, 140), body=[body], mesh=mesh)
    return worst_difference(standing, caisson, "radiation_admittance", "excitation_flux")


class WithoutLeak(CapytaineInfluence):
    """Capytaine's deep-water Green function, with 1/r and its image integrated exactly over the hull's panels."""

    def _layers(self, points: Real, panels: Any, k: float) -> tuple[Complex, Complex]:
        whole = super()._layers(points, panels, k)
        if panels is not self._parts[0]:
            return whole
        hull = self.mesh.select(~self.on_surface)
        exact = np.add(integrate(points, hull), integrate(points * (1, 1, -1), hull))
        single, double = exact + whole - super()._layers(points, panels, 0.0)
        return single, double


def run() -> Iterator[Finding]:
    default = bem.solve(buoy())
    fine = bem.solve(buoy(mesh={"tolerance": 0.001}))
    response = bem.respond(default, buoy())
    balance = percent_of_peak(far_field_loss(response).values, response["power"].values)
    yield Finding("Power against the far field's loss", balance, "% of peak", at_most=3, note=nodes(default))
    for name in COEFFICIENTS:
        difference = worst_difference(default, fine, name)
        yield Finding(f"`{name}`: by default against the finer", difference, "% of peak", at_most=1)
    band = (0.4, 0.5, 0.6, 0.8, 1.1)
    yield Finding("On the seabed: by default against a caisson", caisson_error(band), "% of peak", at_most=1)
    yield Finding("On the seabed: the same at `order = 1`", caisson_error(band, order=1), "% of peak")
    coarse = bem.solve(buoy(mesh=COARSE_PANELS))
    with warnings.catch_warnings(action="ignore"):
        theirs = bem.solve(buoy(mesh=COARSE_PANELS, backend="capytaine"))
        with patch("bem.solver.formulation.direct.CapytaineInfluence", WithoutLeak):
            sealed = bem.solve(buoy(mesh=COARSE_PANELS, backend="capytaine"))
    for what, other in (("Against Capytaine's back end", theirs), ("The same, with exact integrals of 1/r", sealed)):
        yield Finding(what, worst_difference(coarse, other, *COEFFICIENTS), "% of peak", at_most=1)
