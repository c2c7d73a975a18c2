"""How much smoothing a mesh's facets changes its added mass, and so which of them may be smoothed.

Making a prism of N sides round, with the same area, lowers its added mass by 8ζ(3)/N³. Shared among its edges, that is
a volume of 0.0194 l (wα)² for an edge of length l that turns by α between faces of width w. The cheapest regions are
smoothed first, while the sum stays within a share of the tolerance.
"""

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.patches.fit.creases import RIBBON, SOLID, Joints, summed

_EDGE_VOLUME = 0.0194
_LAST_BEND = 0.2  # a run of bends ends where the next turns by less than this share
_SHORTEST_RUN = 3  # facets: two bends
_UNBALANCED = 4  # from solves of floats with two to four bends in the bottom, and of fillets of three facets
_ALIKE = 1.25  # regions whose roughness differs by less, as the two faces of a wall do, are smoothed or left together
_FEW_CREASES = 0.3  # a region loses all its smoothness if creasing many edges leaves over this share of its cost
_LEAST_GAIN = 0.4  # smoothing that leaves this share of the faces is not worth this share of the budget


def moved_volume(joints: Joints, kinds: Integer) -> float:
    """Roughly the water that moves with the body, in m³: its own volume, or what its plates and walls carry along."""
    mesh = joints.mesh
    regions = joints.regions(~joints.knuckles)
    areas = mesh.areas * (kinds != RIBBON)
    totals = np.maximum(np.bincount(regions, areas), 1e-300)
    corners = mesh.corners - (summed(regions, areas[:, None] * mesh.centers) / totals[:, None])[regions, None]
    spreads = summed(regions, areas[:, None, None] * corners.swapaxes(1, 2) @ corners / 4) / totals[:, None, None]
    breadths = np.sqrt(np.linalg.eigvalsh(spreads)[:, 1].clip(0))
    return max(float(totals @ breadths) / 2, mesh.select(kinds == SOLID).volume)


def _costs(joints: Joints, smooth: Boolean) -> tuple[Integer, Real]:
    """Each panel's region, and the volume, in m³, by which smoothing each joint changes the added mass."""
    mesh = joints.mesh
    regions = joints.regions(smooth)
    region = regions[joints.sides[0]]
    areas = np.bincount(regions, mesh.areas)
    inner = (region == regions[joints.sides[1]]) * joints.lengths
    rims = np.linalg.norm(mesh.corners - np.roll(mesh.corners, 1, axis=1), axis=2).sum(axis=1)
    perimeters = np.bincount(regions, rims) - 2 * np.bincount(region, inner, len(areas))
    # The rim of a plate moves water as far off as half its radius, however low it is.
    radii = areas / np.maximum(np.bincount(region, inner * joints.angles, len(areas)), 1e-300)
    radii = np.minimum(radii, np.sqrt(areas.sum() / np.pi))
    heights = np.maximum(2 * areas / np.maximum(perimeters, 1e-300), 1e-150)
    reach = np.maximum(1, radii / (2 * heights))
    waviness = _EDGE_VOLUME * reach[region] * (8 * joints.sagittas) ** 2
    # Where a run of bends ends, what smoothing adds and takes is in unlike flows, and so no longer quite cancels.
    turns = joints.bent * np.abs(joints.turns)
    last = joints.uneven | (np.abs(joints.beside).min(axis=0) < _LAST_BEND * turns)
    widths = joints.widths.min(axis=0)
    unbalanced = _UNBALANCED * last * turns * widths**3 / (8 * np.maximum(heights[region], _SHORTEST_RUN * widths))
    return regions, smooth * inner * (waviness + unbalanced)


def smoothed(joints: Joints, budget: float) -> tuple[Boolean, float]:
    """Which joints are smooth, and the volume by which that changes the added mass. It is under `budget`, in m³."""
    smooth = ~joints.knuckles
    while True:
        regions, costs = _costs(joints, smooth)
        if regions.max() > _LEAST_GAIN * joints.flats.max() and costs.sum() > _LEAST_GAIN * budget:
            return smooth & ~joints.bent, 0.0
        if costs.sum() <= budget:
            return smooth, float(costs.sum())
        region = regions[joints.sides[0]]
        totals = np.bincount(region, costs, regions.max() + 1)
        roughness = totals / np.maximum(np.bincount(regions, joints.mesh.areas), 1e-300)
        order = np.argsort(roughness)
        first = np.searchsorted(totals[order].cumsum(), budget * (1 - 1e-9))
        steps = np.flatnonzero(roughness[order][1 : first + 1] > _ALIKE * roughness[order][:first])
        rough = np.isin(region, order[steps[-1] + 1 if len(steps) else 0 :]) & joints.bent

        typical = np.bincount(region, costs * joints.sagittas, len(totals)) / np.maximum(totals, 1e-300)
        fewer = smooth & ~(rough & (joints.sagittas > 0.7 * typical[region]))
        left = np.bincount(region, _costs(joints, fewer)[1], len(totals))
        creased = np.bincount(region, smooth & ~fewer, len(totals)) / np.bincount(region, rough, len(totals)).clip(1)
        smooth = fewer & ~(rough & ((left > _FEW_CREASES * totals) & (creased > _FEW_CREASES / 3))[region])
