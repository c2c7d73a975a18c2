"""What a design adds to the response of its best sizes."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import described
from bem.response.design.flatness import Profile, flatness
from bem.response.design.space import Choice, DesignSpace, Trial


def design_variables(
    space: DesignSpace,
    sizes: Mapping[str, Real],
    given: Real,
    written: Trial,
    best: Choice,
    profiles: Sequence[Profile],
    grid: Trial | None,
    centers: Real | None,
) -> xr.Dataset:
    """`sizes` are the bounds or the swept values of each parameter, and `grid` is any sweep of them.

    The case as it is `written` has the `given` sizes. `centers` (layout, caisson) are those of the caissons that move,
    in m, if any do.
    """
    variables = {
        "parameter": described("parameter", list(sizes), "1", "Size that the design chooses"),
        "end": described("end", ["least", "greatest"], "1", "End of a range"),
        "optimum": described("parameter", best.sizes, "m", "Best size"),
        "given": described("parameter", given, "m", "Size in the case"),
        "bounds": described("parameter end", space.bounds, "m", "Bounds of the size"),
        "given_power": described("", written.power, "W", "Merit of the case as it is written"),
        "given_limit_ratio": described("", written.limit_ratio, "1", "Its nearness to the limits of validity"),
    }
    if centers is not None:
        along = space.along_face(best.sizes) if grid is None else _through(grid, sizes, best)
        variables |= {
            "optimum_y": described("moved", centers[best.layout], "m", "Best centre of each caisson that moves"),
            "design_y": described("layout moved", centers, "m", "Centre of each caisson that moves"),
            "layout_share": described(
                "layout", along.power / (along.power[best.layout] or 1.0), "1", "Power there, over the best layout's"
            ),
        }
    if grid is not None:
        dims = [f"design_{key}" for key in sizes]
        variables |= {
            dim: described(dim, sizes[key], "m", key.replace("_", " ")) for dim, key in zip(dims, sizes, strict=True)
        }
        power, ratio = (each if centers is not None else each[..., 0] for each in grid)
        dims += ["layout"] * (centers is not None)
        variables["design_power"] = described(dims, power, "W", "Merit of each design")
        variables["design_limit_ratio"] = described(dims, ratio, "1", "Nearness of each to the limits of validity")
    return xr.Dataset(variables).merge(flatness(list(sizes), profiles, best, space.valid))


def _through(grid: Trial, sizes: Mapping[str, Real], best: Choice) -> Trial:
    """The sweep's best sizes at every layout."""
    places = tuple(np.searchsorted(values, size) for values, size in zip(sizes.values(), best.sizes, strict=True))
    return Trial(grid.power[places], grid.limit_ratio[places])
