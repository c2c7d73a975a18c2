"""The loads on caissons in each state of their turbines, as the rows of a table."""

import numpy as np
import xarray as xr

from bem.database.schema import WALL_COMPONENTS

_WORDS = ("Horizontal force (kN)", "Vertical force (kN)", "Overturning moment (kN m)", "Front wall force (kN)")


def governing_wall_loads(response: xr.Dataset) -> list[tuple[str, str, xr.DataArray]]:
    """Each load's heading, the caisson that bears most of it, and its sizes by `wall_state`, in kN or kN m.

    Caissons of one width and heel are shown together, by the one that governs. Any tide is at its worst.
    """
    peak = response["peak_wall_load"] / 1e3
    peak = peak.max([dim for dim in peak.dims if dim not in ("wall_state", "caisson", "wall_component")])
    sizes = [response[f"caisson_{name}"].variable.transpose("caisson", ...) for name in ("width", "heel")]
    kinds = np.column_stack([each.values.reshape(len(each), -1)[:, 0] for each in sizes])
    rows = []
    for width, heel in dict.fromkeys(map(tuple, kinds)):
        alike = peak.isel(caisson=(kinds == (width, heel)).all(axis=1))
        others = f" of {alike.sizes['caisson']}" if alike.sizes["caisson"] > 1 else ""
        for component, words in zip(WALL_COMPONENTS, _WORDS, strict=True):
            own = alike.sel(wall_component=component)
            worst = own.isel(caisson=int(own.isel(wall_state=slice(-1)).max("wall_state").values.argmax()))
            notes = {"horizontal": f", {width:.4g} m wide", "overturning": f", heel {heel:.4g} m back"}
            rows.append((words, f"{worst['caisson'].item()}{others}{notes.get(component, '')}", own.max("caisson")))
    return rows
