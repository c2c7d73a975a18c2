import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from bem.green import evaluate
from bem.green.fill import empty_matrix
from bem.green.influence import Influence, reach_of
from bem.green.lookup import wave_table
from bem.green.products import multiply
from bem.green.rankine import integrate
from bem.mesh import Mesh
from bem.mesh.panels import subdivided

seeds = st.integers(0, 2**32 - 1)


def random_panel(random, triangle):
    corners = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]) + random.uniform(-0.2, 0.2, (4, 3)) * [1, 1, 0]
    corners = corners[[0, 1, 2, 2] if triangle else slice(None)] * [1, random.uniform(0.1, 1), 1]
    return Mesh.from_corners(Rotation.random(random_state=random).apply(corners))


@given(seeds, st.booleans())
def test_rankine_integrals_match_a_fine_sum(seed, triangle):
    random = np.random.default_rng(seed)
    panel = random_panel(random, triangle)
    points = panel.centers + random.normal(size=(4, 3)) * 0.1 + panel.normals * [[0.6], [-0.7], [3], [40]]
    fine = subdivided(panel, 60)
    offsets = points[:, None] - fine.centers
    r = np.linalg.norm(offsets, axis=2)
    single, double = integrate(points, panel)
    assert single[:, 0] == pytest.approx(1 / r @ fine.areas, rel=3e-4)
    assert double[:, 0] == pytest.approx(offsets @ panel.normals[0] / r**3 @ fine.areas, rel=3e-4)


def test_a_square_on_its_own_centre():
    single, double = integrate(np.zeros((1, 3)), Mesh.from_corners([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]))
    assert (single.item(), double.item()) == pytest.approx((8 * np.arcsinh(1), 0))


@pytest.mark.parametrize("depth", [2.0, np.inf])
def test_a_panel_just_under_the_surface_matches_a_fine_sum(depth):
    """There the wave term's real part is nearly singular, and its value at the centre would be far off."""
    panel, nu = Mesh.from_corners([[0, 0, -0.05], [1, 0, -0.1], [1, 1, -0.1], [0, 1, -0.05]]), 0.8
    points = np.array([[0.4, 0.5, 0.0], [1.1, 0.3, -0.02]])
    table = wave_table(nu, depth, reach_of(panel, points))
    single, double = Influence(points, panel, np.array([False]), depth).dense(table, np.ones((1, 1)))
    fine = subdivided(panel, 150)
    outward = fine.centers[:, :2] - points[:, None, :2]
    radius = np.linalg.norm(outward, axis=2)
    green, radial, vertical = evaluate(radius, fine.centers[:, 2], points[:, 2:], nu, depth)
    normal = radial * (outward @ panel.normals[0, :2]) / radius + vertical * panel.normals[0, 2]
    assert single[:, 0].real == pytest.approx(green.real @ fine.areas, rel=3e-3)
    assert double[0, :2, 0] == pytest.approx(normal.real @ fine.areas, rel=3e-3)


def test_filling_half_the_pairs_gives_what_filling_all_does():
    random = np.random.default_rng(1)
    shifts = random.uniform([1, -9, -6], [19, 9, -2], (301, 3))
    mesh = Mesh.join(random_panel(random, index % 3 == 0).translated(shift) for index, shift in enumerate(shifts))
    image, velocities = mesh.mirrored(0), random.normal(size=(len(mesh), 3)) * (np.arange(301) > 150)[:, None]
    table, none = wave_table(0.4, 9.0, reach_of(Mesh.join([mesh, image]), np.empty((0, 3)))), np.zeros(301, dtype=bool)
    half, whole = (Influence(mesh.centers, image, none, 9.0, twins).dense(table, velocities) for twins in (mesh, None))
    np.testing.assert_allclose(half[0], whole[0], atol=1e-5)
    np.testing.assert_allclose(half[1][:, :301, :301], whole[1][:, :301, :301], atol=1e-6)
    left, right = Influence(mesh.centers, image, none, 9.0).plane_waves(table, 24)
    np.testing.assert_allclose(left @ right, whole[1][1, :301, :301], atol=1e-4 * abs(whole[1][1, :301, :301]).max())


@given(seeds, st.integers(1, 150), st.integers(1, 300), st.integers(1, 11))
def test_the_product_kernel_agrees_with_numpy(seed, rows, columns, width):
    random = np.random.default_rng(seed)
    matrix = empty_matrix(rows, columns)
    matrix[...] = random.normal(size=matrix.shape)
    top, left = random.integers(rows), random.integers(columns)
    vectors = random.normal(size=(columns - left, width, 2)) @ [1, 1j]
    product = multiply(matrix, slice(top, rows), slice(left, columns), vectors)
    np.testing.assert_allclose(product, (matrix[0] + 1j * matrix[1])[top:rows, left:columns] @ vectors, atol=2e-4)


def test_the_first_run_says_that_it_compiles_and_caches_outside_the_install(tmp_path):
    script = (
        "import numpy as np; from bem.green.fill import empty_matrix as m;"
        "from bem.green.products import sum_and_difference as f; f(m(8, 8), m(8, 8))"
    )
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment["XDG_CACHE_HOME"] = str(tmp_path)
    first, second = (
        subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True, text=True, check=True)
        for _ in range(2)
    )
    assert "Compiling" in first.stderr
    assert "Compiling" not in second.stderr
    assert list(tmp_path.rglob("*.nbc"))
