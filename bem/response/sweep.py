"""The dimensions that a response has beyond its own, laid along one axis for the arithmetic."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from bem.arrays import Array, Real
from bem.database.schema import VARIABLES, described
from bem.errors import InputError
from bem.response.device.laws import Parameter
from bem.response.device.parts import Device

_OWN_DIMS = {dim for variable in VARIABLES.values() for dim in variable.dims}
_SWEPT_UNITS = {
    "amplitude": "m",
    "air_height": "m",
    "conductance": "m^3/s/Pa",
    "area_ratio": "1",
    "damping": "N s/m, N m s",
    "stiffness": "N/m, N m",
}


@dataclass(frozen=True, eq=False)
class Sweep:
    """Extra dimensions, such as a position or a swept coefficient, and the frequencies at which there are waves."""

    omega: Real
    sizes: Mapping[str, int]
    coords: Mapping[str, xr.Variable] = field(default_factory=dict)

    @classmethod
    def over(cls, omega: Real, values: Iterable[object]) -> "Sweep":
        """The sweep over every extra dimension of those `values` that are DataArrays."""
        sizes: dict[str, int] = {}
        coords: dict[str, xr.Variable] = {}
        for array in (each for each in values if isinstance(each, xr.DataArray)):
            extra = {str(dim): size for dim, size in array.sizes.items() if dim not in _OWN_DIMS}
            own = {str(name): each.variable for name, each in array.coords.items() if {*each.dims} & extra.keys()}
            for dim, size in extra.items():
                same_labels = dim not in own or coords.get(dim, own[dim]).equals(own[dim])
                if sizes.setdefault(dim, size) != size or not same_labels:
                    raise InputError(f"two parameters differ in their values of {dim!r}. Rename one, or align them.")
            coords |= {name: each for name, each in own.items() if {*each.dims} <= extra.keys()}
        return cls(omega, sizes, coords)

    def __len__(self) -> int:
        return prod(self.sizes.values())

    def flat(self, value: Parameter, *core: str) -> Array:
        """(point, omega, *core). The first two axes have length one where the value does not depend on them."""
        if not isinstance(value, xr.DataArray):
            return np.full((1, 1), value)
        if "omega" in value.dims and not np.array_equal(value["omega"], self.omega):
            value = value.sel(omega=self.omega)
        swept = any(dim in self.sizes for dim in value.dims)
        lead = {dim: size if swept else 1 for dim, size in self.sizes.items()} | {"omega": value.sizes.get("omega", 1)}
        values = value.variable.set_dims(lead | {dim: value.sizes[dim] for dim in core}).values
        return values.reshape(len(self) if swept else 1, *values.shape[len(self.sizes) :])

    def stack(self, values: Sequence[Parameter]) -> Array:
        """(point, omega, value), as `flat` gives each."""
        return np.stack(np.broadcast_arrays(*map(self.flat, values)), axis=-1) if values else np.zeros((1, 1, 0))

    def at_points(self, values: Sequence[Parameter]) -> Array:
        """(point, value), at every point, for values that do not depend on frequency."""
        return np.broadcast_to(self.stack(values)[:, 0], (len(self), len(values)))

    def variable(self, values: Array, dims: Sequence[str], units: str, long_name: str) -> xr.Variable:
        """A result whose axes are (point, *dims)."""
        whole = np.broadcast_to(values, (len(self), *values.shape[1:])).copy()
        return described(
            (*self.sizes, *dims), whole.reshape((*self.sizes.values(), *whole.shape[1:])), units, long_name
        )

    def describe(self, point: int) -> list[str]:
        """Where a point is, for a message."""
        indices = np.unravel_index(point, tuple(self.sizes.values()))
        places = zip(self.sizes, indices, strict=True)
        return [f"{dim} = {self.coords[dim].values[index] if dim in self.coords else index}" for dim, index in places]


def swept_parameter(key: str, values: Sequence[float]) -> xr.DataArray:
    """`values` along a dimension `swept_<key>`."""
    dim = f"swept_{key}"
    labels = described(dim, values, _SWEPT_UNITS[key], key.replace("_", " ").capitalize())
    return xr.DataArray(np.array(values), {dim: labels}, dim)


def can_take(device: Device, key: str) -> list[str]:
    """The PTOs whose laws have the coefficient `key` or, if that is "air_height", the closed plenums."""
    if key == "air_height":
        return [each.name for each in device.closed_plenums]
    return [name for name, law in device.ptos.items() if hasattr(law, key)]


def with_parameter(device: Device, names: Sequence[str], key: str, value: Parameter) -> Device:
    """The device with `value` as the `key` of some of those that `can_take` it."""
    if key != "air_height":
        return device.with_ptos({name: replace(device.ptos[name], **dict[str, Any]({key: value})) for name in names})
    plenums = (
        replace(each, air_heights=dict.fromkeys(each.air_heights, value)) if each.name in names else each
        for each in device.plenums
    )
    return replace(device, plenums=tuple(plenums))
