"""How much smoothing a mesh's facets changes its added mass, and so which of them may be smoothed.

Making a prism of N sides round, with the same area, lowers its added mass by 8ζ(3)/N³. Shared among its edges, that is
a volume of 0.0194 l (wα)² for an edge of length l that turns by α between faces of width w. The cheapest regions are
smoothed first, while the sum stays within a share of the tolerance.
"""

import numpy as np

from bem.arrays import Boolean, Integer, Real
from bem.mesh.patches.fit.creases import RIBBON, Joints, summed

_EDGE_VOLUME = 0.0194
_LAST_BEND = 0.2  # a run of bends ends where the next turns by less than this share
_SHORTEST_RUN = 3  # facets: two bends
_UNBALANCED = 4  # from solves of floats with two to four bends in the bottom, and of fillets of three facets
_FILLET_END = 6  # in place of 0.0194: from the roll of barges and floats with bilges of three to eight facets
_RING = 0.5  # a region goes right round if its mean normal is shorter than this. Half a tube's is 0.64
_ALIKE = 1.25  # regions whose roughness differs by less, as the two faces of a wall do, are smoothed or left together
_COARSE = 0.7  # of a rough region's typical sagitta
_FEW_CREASES = 0.3  # a region loses all its smoothness if creasing many edges leaves over this share of its cost
_LEAST_GAIN = 0.4  # smoothing that leaves this share of the faces is not worth this share of the budget


def moved_volume(joints: Joints, kinds: Integer) -> float:
    """Roughly the water that a body's plates and walls carry along, in m³."""
    mesh = joints.mesh
    regions = joints.regions(~joints.knuckles)
    areas = mesh.areas * (kinds != RIBBON)
    totals = np.maximum(np.bincount(regions, areas), 1e-300)
    corners = mesh.corners - (summed(regions, areas[:, None] * mesh.centers) / totals[:, None])[regions, None]
    spreads = summed(regions, areas[:, None, None] * corners.swapaxes(1, 2) @ corners / 4) / totals[:, None, None]
    breadths = np.sqrt(np.linalg.eigvalsh(spreads)[:, 1].clip(0))
    return float(totals @ breadths) / 2


def _costs(joints: Joints, smooth: Boolean, volume: float) -> tuple[Integer, Real]:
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
    # The water in a moonpool or a duct resonates, so its wall is judged by that water alone, however large the hull.
    hollow = np.bincount(region, inner * joints.turns, len(areas)) < 0
    ring = np.linalg.norm(summed(regions, mesh.areas[:, None] * mesh.normals), axis=1) < _RING * areas
    reach = np.maximum(reach, hollow * ring * volume / np.maximum(areas * radii, 1e-300))
    waviness = _EDGE_VOLUME * reach[region] * (8 * joints.sagittas) ** 2
    # Where a run of bends ends, what smoothing adds and takes is in unlike flows, and so no longer quite cancels.
    turns = joints.bent * np.abs(joints.turns)
    last = joints.uneven | (np.abs(joints.beside).min(axis=0) < _LAST_BEND * turns)
    widths = joints.widths.min(axis=0)
    unbalanced = _UNBALANCED * last * turns * widths**3 / (8 * np.maximum(heights[region], _SHORTEST_RUN * widths))
    # Where a fillet leaves a flat the flow is fast, and the added mass in roll is a small difference of large parts.
    fillets = _FILLET_END * joints.uneven * (turns * widths) ** 2
    return regions, smooth * inner * (waviness + unbalanced + fillets)


def smoothed(joints: Joints, volume: float, share: float) -> tuple[Boolean, float]:
    """Which joints are smooth, and the change in the added mass, in m³. It is under a `share` of `volume`."""
    budget = share * volume
    smooth = ~joints.knuckles
    while True:
        regions, costs = _costs(joints, smooth, volume)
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

        # The coarsest edges are creased first, so that a float with a coarse bilge may still be round.
        weights = smooth * joints.lengths * joints.sagittas**2
        typical = np.bincount(region, weights * joints.sagittas) / np.maximum(np.bincount(region, weights), 1e-300)
        coarse = (joints.sagittas > _COARSE * typical[region]) | joints.uneven
        fewer = smooth & ~(rough & coarse)
        left = np.bincount(region, _costs(joints, fewer, volume)[1], len(totals))
        creased = np.bincount(region, smooth & ~fewer, len(totals)) / np.bincount(region, rough, len(totals)).clip(1)
        smooth = fewer & ~(rough & ((left > _FEW_CREASES * totals) & (creased > _FEW_CREASES / 3))[region])
