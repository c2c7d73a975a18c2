"""How far each patch is from being small enough for its curvature, the waves, edges and gaps, and where to cut it.

These rules need only be roughly right. They set how soon the error falls as the order rises, not what it comes to.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from bem.arrays import Boolean, Real
from bem.mesh.grading import Resolution
from bem.mesh.patches.surface import Patches, unit
from bem.mesh.patches.surroundings import EDGE_LAYER, FINEST, LAYER, Surroundings

# The most that one patch may span: in the turn of its lines, in wavelengths near the surface, in its own depth below
# the surface, in depths of the water, and in lengths of its hull.
_TURN, _WAVELENGTHS, _SUBMERGENCES, _DEPTHS, _HULLS = np.radians(65), 0.5, 2.5, 2.5, 0.52
_MOST_FOR_DEPTH = 3000  # patches that shallow water may ask of a hull. More take minutes to make, and are of no use
_MINOR_TURN = np.radians(100)  # a patch that counts for little may be a whole quarter of a circle
_EDGE_BEAMS = 3.0  # the most that a patch on an edge may be: the flow round an end or a lip fades within them
_SAMPLES = np.linspace(0, 1, 5)
_STEEP = 0.5  # the sine of the slope from which a patch reaches down, away from the waves
_OPEN = 0.5  # of a patch's length: a wider gap does not squeeze the flow along it
_ONE_ENDED = 1.5  # a size that is within this factor of its least at only one end loses a layer there
# Rounding must not cut mirror images differently, nor cut again a piece that was made to fit exactly.
_TIED, _FITTING, _SPARE_LAYER, _ROUNDING = 0.99, 0.999, 1.02, 1e-6


class Demand(NamedTuple):
    """(patch, u or v): how much a patch spans, as a share of what it may, and the parameters at which to cut it.

    There are two `cuts` (patch, u or v, 2), which may be the same.
    """

    share: Real
    cuts: Real


def demands(
    patches: Patches,
    crowded: Boolean,
    minor: Boolean,
    beams: Real,
    hull: Patches,
    around: Surroundings,
    resolution: Resolution,
) -> list[Demand]:
    """Of the waves, the shape, edges and gaps, on the patches of a `hull`.

    `minor` ones count for little, and `beams` are the width of the hull, or of a chamber, at each.
    """
    points, normals = patches.with_normals(_SAMPLES, _SAMPLES)
    lengths = patches.lengths * resolution.refinement
    turns = _turns(points) * resolution.refinement / np.where(minor[:, None], _MINOR_TURN, _TURN)
    for_bed = max(_DEPTHS * around.depth, sqrt(hull.areas.sum() / _MOST_FOR_DEPTH))
    smooth = np.maximum(turns, lengths / min(for_bed, _HULLS * hull.extent))

    off_edge = _both_ways(around.from_edges(points, 1.0))
    on_edge = _both_ways(around.from_edges(points, EDGE_LAYER))
    on_edge = np.minimum(on_edge, off_edge + _EDGE_BEAMS * beams[:, None, None, None])
    edges = _in_layers(np.where((crowded[..., 0] | crowded[..., 1])[..., None, None], on_edge, off_edge))
    widths = np.maximum(_both_ways(around.gaps(points, normals)), FINEST * hull.extent)
    gaps = _in_layers(np.minimum(widths, _OPEN * patches.lengths[..., None, None]))
    most = np.where(minor[:, None], 1.0, np.inf)
    layers = [Demand(np.minimum(each.share, most), each.cuts) for each in (edges, gaps)]
    return [_of_waves(patches, points, resolution), _evenly(smooth), *layers]


def _both_ways(values: Real) -> Real:
    """(patch, u or v, along that, across it, ...) from (patch, u, v, ...)."""
    return np.stack([values, values.swapaxes(1, 2)], axis=1)


def _turns(points: Real) -> Real:
    """(patch, u or v): the most that an inner line of the `points` (patch, u, v, 3) turns, in radians."""
    steps = unit(np.diff(_both_ways(points), axis=2))
    bends = np.linalg.norm(np.diff(steps, axis=2), axis=-1).sum(axis=2)
    count = steps.shape[2]
    return bends[..., 1:-1].max(axis=2) * count / (count - 1)


def _of_waves(patches: Patches, points: Real, resolution: Resolution) -> Demand:
    depths = -_both_ways(points)[..., 2]
    fall = (depths[:, :, -1] - depths[:, :, 0]).mean(axis=2) / patches.lengths
    at_surface = _WAVELENGTHS * resolution.wavelength * (1 - abs(fall) / 2)  # waves decay faster than they oscillate
    allowed = np.maximum(at_surface, _SUBMERGENCES * depths.min(axis=(2, 3)))
    share = patches.lengths * resolution.refinement / allowed
    # A patch that reaches down from the waves loses its top, since what is left may be larger.
    top = np.minimum(_FITTING / np.maximum(share, 1), 0.5)
    cut = np.where(fall > 0, top, 1 - top)
    return Demand(share, np.where(abs(fall[..., None]) > _STEEP, cut[..., None], _evenly(share).cuts))


def _evenly(share: Real) -> Demand:
    pieces = np.maximum(np.ceil(share - _ROUNDING), 2)
    # An odd number of pieces loses one at each end first, so that mirror images are cut alike.
    first = np.where(pieces % 2, 1 / pieces, 0.5)
    return Demand(share, np.stack([first, 1 - first], axis=-1))


def _in_layers(sizes: Real) -> Demand:
    """Of a size (patch, u or v, along, across) that may change by `LAYER`. A layer comes off where it is least."""
    ratios = sizes.max(axis=2) / sizes.min(axis=2)
    steepest = ratios >= _TIED * ratios.max(axis=2, keepdims=True)
    along = np.where(steepest[:, :, None], sizes, np.inf).min(axis=3)
    least = _ONE_ENDED * along.min(axis=2)
    first = along[..., 0] < least
    last = along[..., -1] < least
    cut = np.select([first & ~last, last & ~first], [1 / LAYER, 1 - 1 / LAYER], 0.5)
    return Demand(np.log(ratios.max(axis=2)) / np.log(_SPARE_LAYER * LAYER), np.stack([cut, cut], axis=-1))
