"""Shapes as patches: their geometry, their edges, and where their nodes go."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bem.case.tables.shapes import Box, Cylinder, HorizontalCylinder, Revolved, Sphere, Tube
from bem.mesh.grading import Resolution
from bem.mesh.patches import demands
from bem.mesh.patches.gauss_nodes import MOST_ORDER, GaussNodes
from bem.mesh.patches.graded import graded
from bem.mesh.patches.sharp_edges import sharp_edges
from bem.mesh.patches.surface import Patches
from bem.mesh.patches.surroundings import Surroundings


def nodes_of(shape, height=0.0, depth=np.inf, wavelength=np.inf, order=4):
    hull = shape.patches(height, depth)
    return graded([hull], [], Surroundings(hull, depth), Resolution(wavelength))[0][0].raised(order)


def volume(nodes):
    return nodes.areas @ (nodes.normals[:, 0] * nodes.centers[:, 0])


@settings(max_examples=10)
@given(st.floats(-2.5, 0.9), st.floats(0.3, 8))
def test_curved_shapes_have_their_exact_volumes(height, length):
    wet = min(1 - height, 2.0)
    assert volume(nodes_of(Sphere(radius=1), height, order=6)) == pytest.approx(np.pi * wet**2 * (1 - wet / 3), 1e-5)
    angle = 2 * np.arccos(1 - wet)
    log = nodes_of(HorizontalCylinder(radius=1, length=length), height, order=6)
    assert volume(log) == pytest.approx(length * (angle - np.sin(angle)) / 2, 1e-5)


def test_a_profile_of_many_points_becomes_a_few_curves_of_the_same_volume():
    angles = np.linspace(0, np.pi / 2, 201)
    profile = np.column_stack([2 * np.sin(angles), -3 * np.cos(angles)])
    shape = Revolved(profile=profile.tolist())
    (r0, z0), (r1, z1) = profile[:-1].T, profile[1:].T
    assert len(shape.patches(0.0, np.inf)) <= 32
    assert volume(nodes_of(shape, order=6)) == pytest.approx(np.pi / 3 * (z1 - z0) @ (r0**2 + r0 * r1 + r1**2), 1e-5)


@pytest.mark.parametrize(
    ("shape", "height", "depth", "length"),
    [
        (Box(length=4, width=3, draft=2), 0, np.inf, 2 * (4 + 3) + 4 * 2),
        (Box(length=4, width=3, draft=2), 0, 2.0, 4 * 2),
        (Box(length=4, width=3, draft=2), -1, np.inf, 4 * (4 + 3 + 2)),
        (Box(length=4, width=3, draft=2, moonpools=[{"length": 1, "width": 1}]), 0, np.inf, 22 + 4),
        (Tube(inner_radius=2, outer_radius=2.01, draft=3), 0, np.inf, 2 * np.pi * 4.01),
        (Sphere(radius=1), 0, np.inf, 0),
    ],
)
def test_only_convex_edges_under_water_are_singular(shape, height, depth, length):
    patches = shape.patches(height, depth)
    sides = patches.sides[sharp_edges(patches, depth).singular]
    assert np.linalg.norm(np.diff(sides, axis=1), axis=2).sum() == pytest.approx(2 * length, rel=5e-3)


def test_a_sheet_is_singular_where_it_is_free_but_not_on_the_hull_or_the_surface():
    hull = Box(length=4, width=4, draft=2).patches(0, np.inf)
    fin = Patches.from_corners([[2, 0, 0], [3, 0, 0], [3, 0, -2], [2, 0, -2]], thin=True)
    edges = sharp_edges(Patches.join([hull, fin]), np.inf)
    assert edges.singular[-1].tolist() == [[False, True], [False, True]]
    assert edges.folds[-1].tolist() == [[True, False], [False, False]]


def test_patches_shrink_toward_a_narrow_gap_and_toward_short_waves():
    def finest(nodes):
        return nodes.patches.lengths.min()

    cylinder = Cylinder(radius=5, draft=4)
    assert finest(nodes_of(cylinder, depth=4.005)) < finest(nodes_of(cylinder, depth=12)) / 4
    assert nodes_of(cylinder, wavelength=3.0, order=3).limiting_size <= 3.0 / 6


def test_a_small_well_in_a_barge_is_graded_by_its_own_size_if_it_is_a_chamber():
    hull = Box(length=40, width=30, draft=3, moonpools=[{"length": 1, "width": 1}]).patches(0.0, np.inf)
    water = Patches.from_corners([[-0.5, -0.5, 0], [0.5, -0.5, 0], [0.5, 0.5, 0], [-0.5, 0.5, 0]])

    def longest_at_lip(pools):
        patches = graded([hull], pools, Surroundings(hull, np.inf), Resolution())[0][0].patches
        return patches.lengths[(abs(patches.nets - [0, 0, -3]).max(axis=3) < 0.51).any(axis=(1, 2))].max()

    assert longest_at_lip([water]) < longest_at_lip([]) / 2


def test_a_film_of_water_under_a_wide_barge_does_not_divide_it_without_end(monkeypatch):
    monkeypatch.setattr(demands, "_MOST_FOR_DEPTH", 50)
    assert len(nodes_of(Box(length=500, width=100, draft=0.45), depth=0.5).patches) < 500


def test_every_patch_gains_nodes_up_to_the_highest_order():
    tube = Tube(inner_radius=2, outer_radius=2, draft=3)
    below, highest = (nodes_of(tube, wavelength=8.0, order=order) for order in (MOST_ORDER - 1, MOST_ORDER))
    assert (highest.orders == below.orders + 1).all()


def test_the_two_faces_of_a_thin_wall_get_nodes_opposite_one_another():
    nodes = nodes_of(Tube(inner_radius=2, outer_radius=2.02, draft=3), wavelength=20.0)
    x, y, z = nodes.centers.T
    inner, outer = (np.isclose(np.hypot(x, y), radius) for radius in (2, 2.02))
    places = [np.unique(np.round([np.arctan2(y, x)[face], z[face]], 4), axis=1) for face in (inner, outer)]
    assert places[0] == pytest.approx(places[1], abs=2e-4)


@given(st.integers(0, 2**32 - 1))
def test_one_node_on_a_triangle_is_its_centroid_and_a_mirror_keeps_the_order(seed):
    corners = np.random.default_rng(seed).normal(size=(3, 3))
    triangle = Patches.from_corners(corners[[0, 1, 2, 2]])
    assert GaussNodes.even(triangle, 1).centers[0] == pytest.approx(corners.mean(axis=0))
    nodes = GaussNodes.even(triangle, 3)
    assert nodes.mirrored(1).centers == pytest.approx(nodes.centers * [1, -1, 1])
    assert nodes.mirrored(1).normals == pytest.approx(nodes.normals * [1, -1, 1])
