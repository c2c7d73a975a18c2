"""The loads on caissons, for tables in which those of one width and heel are shown together, by the worst."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from bem.arrays import Real
from bem.database.schema import WALL_COMPONENTS

_WORDS = ("Horizontal force (kN)", "Vertical force (kN)", "Overturning moment (kN m)", "Front wall force (kN)")
_DECIMALS = 6  # of a metre, to which caissons are alike


def _kinds(response: xr.Dataset) -> dict[tuple[float, float], list[str]]:
    """The caissons of each width and heel."""
    kinds: dict[tuple[float, float], list[str]] = {}
    for name in response["caisson"].values.tolist() if "peak_wall_load" in response else ():
        width, heel = (float(response[f"caisson_{size}"].sel(caisson=name)) for size in ("width", "heel"))
        kinds.setdefault((round(width, _DECIMALS), round(heel, _DECIMALS)), []).append(name)
    return kinds


def governing_wall_loads(response: xr.Dataset) -> Iterator[tuple[str, str, Real]]:
    """Each load's heading, the caisson that bears most of it, and the most in each `wall_state`, in kN or kN m."""
    for (width, heel), names in _kinds(response).items():
        others = f" of {len(names)}" if len(names) > 1 else ""
        notes = {"horizontal": f", {width:.4g} m wide", "overturning": f", heel {heel:.4g} m back"}
        for component, words in zip(WALL_COMPONENTS, _WORDS, strict=True):
            peak = response["peak_wall_load"].sel(caisson=names, wall_component=component) / 1e3
            worst = peak.isel(wall_state=slice(-1)).max("wall_state").idxmax("caisson").item()
            yield words, f"{worst}{others}{notes.get(component, '')}", peak.max("caisson").values


def wall_validity(response: xr.Dataset) -> list[list[str]]:
    """A row that names the waves, and says in which states the water passes a lip or a roof, or they break."""
    if "wall_limit_ratio" not in response:
        return []
    cells = [f"{ratio:.2f}{' NOT VALID' * (ratio > 1)}" for ratio in response["wall_limit_ratio"].values.tolist()]
    if "sea_height" in response:
        waves = f"in Hs {response['sea_height'].item():.3g} m"
    else:
        waves = f"at amplitude {response['wave_amplitude'].item():.3g} m"
    return [["Lip, roof, breaking (× limit)", waves, *cells]]


def lesser_wall_loads(response: xr.Dataset) -> list[str]:
    """The load cases' rows for which a like caisson bears more."""
    lesser = []
    for names in _kinds(response).values():
        for component in WALL_COMPONENTS:
            rows = [f"{name} caisson {component}" for name in names]
            worst = response["peak_load"].sel(load=rows).max("load_case").values.argmax()
            lesser += np.delete(rows, worst).tolist()
    return lesser
