"""A case with the sizes of one design."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from bem.arrays import Real
from bem.case.tables.breakwater import Breakwater
from bem.case.tables.caisson import BreakwaterChamber
from bem.case.tables.case import Case
from bem.case.tables.section import Section
from bem.case.tables.sizing import DesignInput
from bem.errors import InputError, naming, require_known

Table = TypeVar("Table", bound=Section)


def designed(wall: Breakwater, table: DesignInput) -> list[BreakwaterChamber]:
    """The tables of the caissons that a design changes. A row changes as a whole."""
    names = [each.name for each in wall.chamber]
    require_known("breakwater chamber", table.chambers or (), names, "design.chambers")
    caissons = [each for each in wall.chamber if each.name in (table.chambers or names)]
    for each in caissons:
        if each.length is None and (keys := [key for key in table.sizes if key != "diameter"]):
            raise InputError(
                f"design.{keys[0]}: chamber {each.name!r} has a `section` or a `mesh`, which cannot be resized. "
                "Give it a `length` instead, or leave it out of `chambers`."
            )
    return caissons


def given_sizes(case: Case, caissons: list[BreakwaterChamber], table: DesignInput) -> Real:
    """The mean of each of the design's sizes, as the case has them."""
    names = _chambers(case, caissons)
    mounts = [*(each for caisson in caissons for each in caisson.chambers), *_plenums(case, names)]
    diameters = [size for each in mounts if (size := getattr(each.pto, "diameter", None))]
    if "diameter" in table.sizes and not diameters:
        raise InputError(
            'design.diameter: these chambers have no turbine with a `diameter`. Give a `pto` of kind "turbine".'
        )
    sizes = (diameters if key == "diameter" else [getattr(each, key) for each in caissons] for key in table.sizes)
    return np.array([np.mean(each) for each in sizes])


def resized(case: Case, caissons: list[BreakwaterChamber], sizes: Mapping[str, float]) -> Case:
    """The case with these `sizes` in the `caissons`, in m."""
    assert case.breakwater is not None
    geometry = {key: size for key, size in sizes.items() if key != "diameter"}
    chosen = {each.name for each in caissons}

    def with_turbine(table: Table) -> Table:
        pto = vars(table)["pto"]
        if "diameter" not in sizes or not getattr(pto, "diameter", None):
            return table
        return table.model_copy(update={"pto": pto.model_copy(update={"diameter": sizes["diameter"]})})

    def changed(caisson: BreakwaterChamber) -> BreakwaterChamber:
        if caisson.name not in chosen:
            return caisson
        return with_turbine(caisson).model_copy(update=geometry | {"rear": tuple(map(with_turbine, caisson.rear))})

    shared = _plenums(case, _chambers(case, caissons))
    wall = case.breakwater.model_copy(update={"chamber": tuple(map(changed, case.breakwater.chamber))})
    plenums = tuple(with_turbine(each) if each in shared else each for each in case.plenum)
    return case.model_copy(update={"breakwater": wall, "plenum": plenums})


def require_buildable(case: Case, sizes: Mapping[str, float]) -> None:
    """Refuse a `resized` case as it would be if it had been written so."""
    assert case.breakwater is not None
    with naming(with_sizes(sizes)):
        chambers = tuple(map(_checked, case.breakwater.chamber))
        _checked(case, breakwater=_checked(case.breakwater, chamber=chambers))


def with_sizes(sizes: Mapping[str, float]) -> str:
    """A design, as messages name it."""
    return f"design, with {', '.join(f'{key} = {size:.4g}' for key, size in sizes.items())}"


def _checked(table: Table, **changes: Any) -> Table:
    return type(table)(**{key: getattr(table, key) for key in table.model_fields_set} | changes)


def _chambers(case: Case, caissons: list[BreakwaterChamber]) -> set[str]:
    return set(case.members([each.name for caisson in caissons for each in caisson.chambers]))


def _plenums(case: Case, chambers: set[str]) -> list[Any]:
    return [each for each in case.plenum if chambers & set(case.members(each.chambers))]
