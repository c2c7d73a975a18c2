import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from bem import InputError
from bem.green import evaluate
from validation.studies.green_function import errors

shares = st.floats(0.01, 0.99)
log_kh = st.floats(-2, 3)


def nu_of(kh, depth):
    return kh / depth * np.tanh(kh)


@pytest.mark.parametrize("table", ["green_finite", "green_infinite"])
def test_matches_johns_integral(table):
    assert max(errors(table).values()) < 1e-4


@given(log_kh, st.floats(-2, 1), shares)
def test_obeys_the_surface_and_seabed_conditions(log_kh, log_radius, share):
    depth = 20.0
    nu, radius, zeta = nu_of(10**log_kh, depth), depth * 10**log_radius, -share * depth
    (top, _), _, (rise, sink) = evaluate(radius, [0, -depth], zeta, nu, depth)
    r = np.hypot(radius, zeta)
    assert abs(rise - nu * top) < 1e-4 * (max(abs(rise), r**-2) + nu * max(abs(top), 1 / r))
    assert abs(sink) < 1e-4 / np.hypot(radius, zeta + depth) ** 2


@given(st.floats(-2, 0.5), shares, shares)
def test_far_off_only_the_travelling_wave_is_left(log_kh, first, second):
    depth, kh = 7.0, 10**log_kh
    k, nu, z, zeta = kh / depth, nu_of(kh, depth), -first * depth, -second * depth
    strength = 2 * np.pi * (k**2 - nu**2) / ((k**2 - nu**2) * depth + nu)
    wave = 1j * strength * np.cosh(k * (z + depth)) * np.cosh(k * (zeta + depth)) * special.hankel1(0, 15 * kh)
    assert evaluate(15 * depth, z, zeta, nu, depth)[0] == pytest.approx(wave, rel=1e-4, abs=1e-5 / (15 * depth))


@pytest.mark.parametrize("nu", [0.0, np.inf])
def test_the_limits_are_sums_of_images(nu):
    depth, radius, z, zeta, count = 3.0, np.array([0.1, 2.0, 9.0]), -0.4, -1.7, 200_000
    n = np.arange(-count, count + 1)[:, None]
    direct, mirrored = (1 / np.hypot(radius, z - source - 2 * n * depth) for source in (zeta, -zeta))
    if nu == 0:  # Each of the two sums grows as ln(4·count·depth/R)/depth, and the convention is -ln(R/depth)/depth.
        expected = (direct + mirrored).sum(axis=0) - 2 / depth * np.log(4 * count + 2)
    else:
        expected = ((-1.0) ** n * (direct - mirrored)).sum(axis=0)
    assert evaluate(radius, z, zeta, nu, depth)[0] == pytest.approx(expected, abs=1e-5)
    deep = 1 / np.hypot(radius, z - zeta) + (1 if nu == 0 else -1) / np.hypot(radius, z + zeta)
    assert evaluate(radius, z, zeta, nu, np.inf)[0] == pytest.approx(deep)


def test_scalars_give_scalars_and_arrays_keep_their_shape():
    assert [np.ndim(part) for part in evaluate(1.0, -1.0, -2.0, 0.3, 10.0)] == [0, 0, 0]
    assert evaluate([[1.0], [2.0]], [-1.0, -2.0, -3.0], -0.5, 0.3, np.inf)[1].shape == (2, 3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((1, 0.1, -1, 1, 5), "between -depth and 0"),
        ((1, -6, -1, 1, 5), "between -depth and 0"),
        ((np.nan, -1, -1, 1, 5), "finite R"),
        ((1, -1, -1, -1, 5), "nu >= 0"),
        ((0, -1, -1, 1, 5), "meets the source"),
        ((1000, -1, -1, 1e4, 5), "too short"),
    ],
)
def test_impossible_arguments_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(*arguments)
