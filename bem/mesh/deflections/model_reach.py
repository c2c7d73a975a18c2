"""Whether a structural model is that of the hull which it is to move."""

import numpy as np

from bem.arrays import Real
from bem.errors import InputError, warn
from bem.mesh.deflections.nodal import NodalValues

# How far the hull may reach beyond the nodes, as a share of its width that way. Half a model leaves 0.5.
_DOUBTFUL_OVERHANG, _MOST_OVERHANG = 0.08, 0.3
# How many times the hull's size the nodes under water may span. A pile goes on into the ground, and feet give 3.3.
_DOUBTFUL_SIZE, _MOST_SIZE = 2.5, 8.0
# A point of the hull is in a gap if it is both this share of the hull's size from every node, and this many times as
# far from the nearest as that is from its `_NEIGHBOURS`: so many in a beam, or in any other model.
_GAP, _SPACINGS, _NEIGHBOURS = 0.1, 1.5, (3, 12)
_GIRTH = 0.17  # of the hull's size: how far it may well be from the axes of a frame's members
_FIX = 'Check its `units`, and that it is the whole model. If it is drawn as the mesh is, give axes = "body".'


def require_reach(source: str, model: NodalValues, hull: Real, surface: float) -> None:
    """Refuse or doubt a model that does not fit the points of a `hull`. The water's `surface` is at that z."""
    under_water = model.nodes[model.nodes[:, 2] <= surface]
    size = np.ptp(hull, axis=0).max()
    span = np.ptp(under_water if len(under_water) > 1 else model.nodes, axis=0).max()
    sizes = f"{source}: its nodes span {span:.4g} m, and the hull {size:.4g} m. Give the file's `units`."
    if span > _MOST_SIZE * size:
        raise InputError(sizes)
    share, point = _overhang(model, hull)
    short = f"{source}: its nodes, read as a {model.kind}, do not reach the hull at {np.round(point, 3).tolist()}"
    if share > _MOST_OVERHANG:
        raise InputError(f"{short}. {_FIX}")
    if span > _DOUBTFUL_SIZE * size:
        warn(sizes)
    elif share > _DOUBTFUL_OVERHANG:
        warn(f"{short}, so the mode is extrapolated there. {_FIX}")
    elif (gap := _gap(model, hull, size)) is not None:
        warn(f"{source}: no node is near {np.round(gap, 3).tolist()}, so the mode is a guess there. {_FIX}")


def _overhang(model: NodalValues, hull: Real) -> tuple[float, Real]:
    """The greatest, as a share, and where it is."""
    size = np.ptp(hull, axis=0).max()
    if model.kind == "frame":
        distances = model.tree.query(hull)[0]
        return distances.max() / size - _GIRTH, hull[distances.argmax()]
    found = []
    within = np.eye(3) if len(model.span) == 3 else model.span
    for direction in np.vstack([within, -within]):
        places = hull @ direction
        beyond = places.max() - (model.nodes @ direction).max()
        found.append((beyond / max(np.ptp(places), _GAP * size), hull[places.argmax()]))
    # Across a beam or a plate the hull may be as deep as it likes, but must not be somewhere else.
    offsets = hull - model.nodes.mean(axis=0)
    offsets -= offsets @ within.T @ within
    apart = np.linalg.norm(np.clip(0, offsets.min(axis=0), offsets.max(axis=0)))
    found.append((_DOUBTFUL_OVERHANG * apart / (_GAP * size), hull[np.linalg.norm(offsets, axis=1).argmax()]))
    return max(found, key=lambda each: each[0])


def _gap(model: NodalValues, hull: Real, size: float) -> Real | None:
    """A point of the hull that is within the model's bounds, but far from all its nodes."""
    if model.kind == "frame":
        return None
    center = model.nodes.mean(axis=0)
    distances, nearest = model.tree.query(center + (hull - center) @ model.span.T @ model.span)
    count = min(_NEIGHBOURS[model.kind != "beam"], len(model.nodes))
    spacings = model.tree.query(model.nodes[nearest], count)[0][:, -1]
    excess = distances / np.maximum(_GAP * size, _SPACINGS * spacings)
    return hull[excess.argmax()] if excess.max() > 1 else None
