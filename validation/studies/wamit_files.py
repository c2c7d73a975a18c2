"""Our WAMIT files beside WAMIT's own

The sphere and the two-body RM3 are solved on WAMIT's constant panels (`order = 1`), at every tenth of those of its
frequencies at which a wavelength spans ten panels, and exported. Each row of our .1, .3 and .hst is set beside the same
row of WAMIT's. Their layouts agree if they have the same sequence, the same modes, and the same form of number in the
same columns. Values are compared as printed, limits and phases included, and the worst mode or pair of modes is
reported. Those below 0.1 % of the largest, which symmetry makes zero, are measured against the largest. The sphere's
heave added mass at ω = 0 is left out: in finite depth it is infinite, and each program prints a convention.

RM3's float touches its spar. A surge or pitch of one alone would open a gap of no width, which has no solution, and
WAMIT's rows for those motions are far from symmetric. They are reported. The motions that the pair can make are judged:
each body's heave, and the other five of both together, which are sums of those same rows.
"""

import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

import bem
from bem.arrays import Array
from bem.database import export
from bem.database.modes import in_waves, typical_levers
from bem.mesh.hydrostatics import rigid_motion
from validation.findings import Finding
from validation.references import reference_data

RUNS = {"Sphere": "wamit_sphere/sphere.1", "RM3": "wamit_rm3/rm3.1"}


def run() -> Iterator[Finding]:
    for name, file in RUNS.items():
        path = reference_data() / "cases" / file
        reference = bem.open_database(path)
        with tempfile.TemporaryDirectory() as folder:
            export(_solved_alike(reference, path.parent), "wamit", folder)
            pairs = {
                kind: _paired(Path(folder) / f"wamit.{kind}", path.with_suffix(f".{kind}"))
                for kind in ("1", "3", "hst")
            }
        misfits = sum(_layout(ours) != _layout(theirs) for rows in pairs.values() for ours, theirs in rows)
        yield Finding(
            f"{name}: rows whose layout differs", misfits, at_most=0, note=f"of {sum(map(len, pairs.values()))}"
        )

        yield from _values(name, reference, *(_numbers(rows) for rows in pairs.values()))


def _values(name: str, reference: xr.Dataset, radiation: Array, force: Array, stiffness: Array) -> Iterator[Finding]:
    count, scale = reference.sizes["radiating_dof"], np.diag(1 / typical_levers(reference))
    radiation = radiation.reshape(2, -1, count, count, 5)
    if np.isfinite(reference["water_depth"]):
        radiation[:, 0, 2, 2] = 0
    touching = count > 6
    motions = _sliding_motions(reference) if touching else scale
    for quantity, values in (("added mass", radiation[..., 3]), ("damping", radiation[..., 4])):
        error = _worst(*(motions.T @ values @ motions))
        yield Finding(f"{name}: {quantity}{', sliding or as one' if touching else ''}", error, "% of peak", at_most=1)
        if touching:
            ours, theirs = scale @ values @ scale
            note = f"WAMIT's differ from their own transpose by {_worst(theirs.swapaxes(1, 2), theirs):.0f} %"
            yield Finding(f"{name}: {quantity}, opening the gap", _worst(ours, theirs), "% of peak", note=note)
    force = (force[..., 5:] @ [1, 1j]).reshape(2, -1, count) @ scale
    yield Finding(f"{name}: exciting force", _worst(*force), "% of peak", at_most=1)
    stiffness = scale @ stiffness[..., 2].reshape(2, 1, count, count) @ scale
    yield Finding(f"{name}: stiffness", _worst(*stiffness), "% of peak", at_most=1)


def _sliding_motions(reference: xr.Dataset) -> Array:
    """(dof, motion): each body's own heave, and the other five motions of both as one, about the origin."""
    centers, size = reference["rotation_center"].values, typical_levers(reference).max()
    together = np.vstack([np.vstack([rigid_motion(center, np.zeros(3)), np.eye(6)[3:]]) for center in centers])
    return np.hstack([np.eye(12)[:, [2, 8]], together[:, :2], together[:, 3:] / size])


def _solved_alike(reference: xr.Dataset, folder: Path) -> xr.Dataset:
    bodies = [
        {"name": str(name), "mesh": folder / f"{name}.gdf", "position": center.tolist()}
        for name, center in zip(reference["body"].values, reference["rotation_center"].values, strict=True)
    ]
    tables = {"water": {"depth": float(reference["water_depth"])}, "mesh": {"order": 1}, "body": bodies}
    waves = in_waves(reference)
    size = float(bem.solve(bem.Case(waves={"omegas": [np.inf]}, **tables))["panel_size"])
    omegas = waves["omega"].values[waves["wavelength"].values >= 10 * size][::10]
    return bem.solve(bem.Case(waves={"omegas": [0, *omegas, np.inf]}, **tables))


def _paired(ours: Path, theirs: Path) -> list[tuple[str, str]]:
    """Our rows beside WAMIT's for the same periods, in each file's own order."""
    own, other = ours.read_text().splitlines(), theirs.read_text().splitlines()[1:]
    if ours.suffix != ".hst":
        periods = np.unique([float(row[:14]) for row in own])
        other = [row for row in other if np.isclose(float(row[:14]), periods, rtol=1e-5).any()]
    return list(zip(own, other, strict=True))


def _layout(row: str) -> str:
    """The row with every real number, but no mode number, replaced by marks of the same width."""
    return re.sub(r"[ -]\d\.\d{6}E[-+]\d\d", "#" * 13, row)


def _numbers(rows: list[tuple[str, str]]) -> Array:
    """(ours or WAMIT's, row, column), with zero damping at the limits."""
    width = len(rows[-1][1].split())
    numbers = np.array([[[*map(float, row.split()), 0][:width] for row in pair] for pair in rows]).swapaxes(0, 1)
    np.testing.assert_allclose(*numbers[..., :2], rtol=1e-5, err_msg="the rows are in another order")
    return numbers


def _worst(ours: Array, theirs: Array) -> float:
    peak = abs(theirs).max(axis=0)
    return float(100 * (abs(ours - theirs).max(axis=0) / np.where(peak < 1e-3 * peak.max(), peak.max(), peak)).max())
