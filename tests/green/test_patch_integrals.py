"""The corrected point rule on patches, against closed forms and against fine sums of the Green function."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from bem.green import evaluate
from bem.green.influence import Influence, reach_of, receiver_lengths
from bem.green.lookup import wave_table
from bem.mesh.patches.gauss_nodes import GaussNodes
from bem.mesh.patches.of_shapes import meridians, of_revolution, wetted_arcs
from bem.mesh.patches.surface import Patches

seeds = st.integers(0, 2**32 - 1)


def layers(nodes, nu, depth, velocities, points=None, on_surface=False):
    """The single layer of `velocities`, and the double layer's matrix, on `points` or on the nodes themselves."""
    own = points is None
    table = wave_table(nu, depth, reach_of(nodes, np.empty((0, 3)) if own else points))
    surface = np.full(len(nodes), on_surface)
    influence = Influence(nodes.centers if own else points, nodes, surface, depth, nodes if own else None)
    single, double = influence.dense(table, velocities)
    return single, (double[0] + 1j * double[1])[: len(influence.points), : len(nodes)]


def fine_sum(patches, points, nu, depth, density, count=60):
    """Both layers of a density, by a product rule so fine that the points are far from it."""
    t, weights = np.polynomial.legendre.leggauss(count)
    places, along_u, along_v = patches.at((t + 1) / 2, (t + 1) / 2)
    areas = (np.cross(along_u, along_v) * np.outer(weights, weights)[..., None] / 4).reshape(-1, 3)
    places = places.reshape(-1, 3)
    outward = places[:, :2] - points[:, None, :2]
    radius = np.linalg.norm(outward, axis=2)
    green, radial, vertical = evaluate(radius, np.minimum(places[:, 2], 0), points[:, 2:], nu, depth)
    normal = radial * (outward * areas[:, :2]).sum(axis=2) / radius + vertical * areas[:, 2]
    return green @ (np.linalg.norm(areas, axis=1) * density(places)), normal @ density(places)


def test_a_sphere_has_the_eigenvalues_of_its_harmonics():
    sphere = of_revolution(wetted_arcs(1.0, -20.0))
    nodes = GaussNodes.even(sphere, 7)
    x, y, _ = nodes.centers.T
    harmonic = x * y
    single, double = layers(nodes, 0.0, np.inf, harmonic[:, None])
    assert single[:, 0].real == pytest.approx(4 * np.pi / 5 * harmonic, abs=2e-4)
    assert double.real @ harmonic == pytest.approx(-2 * np.pi / 5 * harmonic, abs=2e-4)


@settings(max_examples=8)
@given(seeds)
def test_a_closed_surface_subtends_half_of_space_from_every_node(seed):
    """However slim and sheared its patches, and however its nodes crowd."""
    random = np.random.default_rng(seed)
    tube = of_revolution(meridians(np.array([[[0, -1], [1, -1]], [[1, -1], [1, 1]], [[1, 1], [0, 1]]], dtype=float)))
    distortion = np.diag([1, 1, 10 ** random.uniform(-2, 1)]) @ (np.eye(3) + np.triu(random.uniform(-1, 1, (3, 3)), 1))
    nets = tube.nets @ distortion @ Rotation.random(random_state=random).as_matrix() + [0, 0, -40]
    slopes = np.array([[1, 1], [0, 1.5], [1.5, 0], [0, 0]])[random.integers(4, size=(len(tube), 2))]
    nodes = GaussNodes(Patches.of(nets), np.full((len(tube), 2), 5), slopes, np.ones(len(tube)))
    _, double = layers(nodes, 0.0, np.inf, np.zeros((len(nodes), 1)))
    assert double.real.sum(axis=1) == pytest.approx(-2 * np.pi, rel=3e-4)


def test_the_elliptic_jump_across_a_disc_gives_a_uniform_flow_through_it():
    disc = Patches.of(of_revolution(meridians(np.array([[[0.0, -60.0], [1.0, -60.0]]]))).nets, thin=True)
    slopes = np.broadcast_to([[1.0, 1.0], [1.5, 0.0]], (4, 2, 2))
    nodes = GaussNodes(disc, np.full((4, 2), 9), slopes, np.ones(4))
    jump = 4 / np.pi * np.sqrt(1 - (nodes.centers[:, :2] ** 2).sum(axis=1))
    _, double = layers(nodes, 0.0, np.inf, np.zeros((len(nodes), 1)))
    velocities = double.real @ jump / (4 * np.pi * receiver_lengths(nodes))
    assert nodes.areas @ abs(velocities + 1) / np.pi < 1e-3


def sloping(top):
    return Patches.from_corners([[0, 0, top], [0.3, 0.1, top - 0.8], [0.4, 1.1, top - 0.8], [0, 1, top]])


def linear(points):
    return 1 + points @ [0.3, -0.5, 0.4]


@pytest.mark.parametrize("depth", [1.5, np.inf])
@pytest.mark.parametrize("nu", [0.1, 2.0, np.inf])
def test_a_patch_at_the_surface_matches_a_fine_sum(depth, nu):
    nodes = GaussNodes.even(sloping(0.0), 4)
    points = np.array([[-0.06, 0.4, -0.01], [0.1, 0.7, -0.03], [-0.1, 1.1, 0.0], [0.5, 0.5, -0.9], [3, 1, -0.2]])
    single, double = layers(nodes, nu, depth, linear(nodes.centers)[:, None], points)
    expected = fine_sum(nodes.patches, points, nu, depth, linear)
    assert single[:, 0] == pytest.approx(expected[0], abs=3e-4 * abs(expected[0]).max())
    assert double @ linear(nodes.centers) == pytest.approx(expected[1], abs=3e-4 * abs(expected[1]).max())


def test_a_sheet_on_the_surface_acts_on_its_own_nodes_as_just_below_them():
    square = Patches.from_corners([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    nodes = GaussNodes.even(square, 4)
    nu = 1.5
    single, double = layers(nodes, nu, 3.0, np.ones((16, 1)), on_surface=True)
    below, _ = layers(nodes, nu, 3.0, np.ones((16, 1)), nodes.centers - [0, 0, 1e-5], on_surface=True)
    assert single == pytest.approx(below, rel=2e-4)
    # Four squares that meet at the node leave only a corner singular, which a fine rule crowds toward.
    x, y, _ = nodes.centers[5]
    quarters = square.select([0] * 4).within([[u, v] for u in ([0, x], [x, 1]) for v in ([0, y], [y, 1])])
    expected, _ = fine_sum(quarters, nodes.centers[5:6], nu, 3.0, lambda places: np.ones(len(places)), 100)
    assert double[5].sum() == pytest.approx(nu * expected[0], rel=3e-4)


@pytest.mark.parametrize("depth", [1.5, np.inf])
@pytest.mark.parametrize("nu", [0.1, 2.0, np.inf])
def test_a_thin_wall_receives_the_derivative_of_the_potential(depth, nu):
    wall = Patches.of(sloping(0.0).rotated(0.5).translated([-0.35, -0.1, 0]).nets, thin=True)
    hull = sloping(-0.02).translated([0.3, 0, 0])
    nodes = GaussNodes.even(Patches.join([wall, hull]), 5)
    density = linear(nodes.centers) * ~nodes.thin
    single, double = layers(nodes, nu, depth, density[:, None])
    points, step = nodes.centers[nodes.thin], 0.005 * nodes.normals[nodes.thin]
    ahead, behind = (np.array(fine_sum(hull, points + sign * step, nu, depth, linear, 30)) for sign in (1, -1))
    received = np.array([single[:, 0], double @ density])[:, nodes.thin] / receiver_lengths(nodes)[nodes.thin]
    for ours, expected in zip(received, (ahead - behind) / 0.01, strict=True):
        assert ours == pytest.approx(expected, abs=2e-3 * abs(expected).max())
