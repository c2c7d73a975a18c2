"""Patches for a file's facets, judged by the facets' own volume and area, by exact shapes, and by their joints."""

import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from bem.mesh.grading import Resolution
from bem.mesh.hydrostatics import waterplane
from bem.mesh.panels import Mesh, subdivided
from bem.mesh.patches import fitting, pools
from bem.mesh.patches.fitting import fitted
from bem.mesh.patches.pools import pool
from bem.mesh.patches.surface import Patches
from bem.mesh.sheets import two_sided
from bem.mesh.waterplane import enclosed_water
from bem.mesh.wetted import fit_to_solve
from tests.mesh.faceted import (
    area,
    ball,
    circle,
    extruded,
    in_triangles,
    lathed,
    quadrature,
    volume,
    walls,
    widest_leak,
)

MOONPOOL = extruded(shapely.box(-10, -5, 10, 5) - shapely.box(-3, -2, 3, 2), 3)
CYLINDER = [(0, -3), (1, -3), (1, -2), (1, 0)]
QUARTER = np.linspace(0, np.pi / 2, 13)


def sound(hull, tolerance=0.01):
    """The patches of a hull, once they are seen to be closed, wet, and to keep its volume and its waterplane."""
    patches, misfit = fitted(hull, tolerance)
    assert 0 <= misfit <= 0.4 * tolerance
    assert patches.nets[..., 2].max() <= 1e-12
    assert widest_leak(patches) < 2e-5 * np.ptp(hull.vertices, axis=0).max()
    assert volume(patches) == pytest.approx(hull.volume, rel=0.03 * tolerance)
    rise = quadrature(patches.select(~patches.thin))[1][..., 2].sum()
    assert -rise == pytest.approx(waterplane(hull).amount, rel=0.1 * tolerance, abs=1e-5 * hull.areas.sum())
    return patches


def is_its_own_image(patches, axis, at=0.0):
    return KDTree(patches.middles).query(patches.mirrored(axis, at).middles)[0].max() < 1e-9


def bent_ball():
    mesh = ball(2500)
    x, y, _ = mesh.vertices.T
    return Mesh(mesh.vertices * (1 + 0.15 * np.sin(2 * x + 1) * np.cos(2 * y + 0.5))[:, None], mesh.faces).immersed()


@pytest.mark.parametrize(
    ("hull", "most"),
    [
        pytest.param(in_triangles(lathed(CYLINDER, 720)), 8, id="slivers"),
        pytest.param(lathed([(0, -3), (2, -1), (2, 0)], 40), 8, id="cone"),
        pytest.param(lathed([(0, -120), (4.7, -120), (4.7, -12), (3.25, -4), (3.25, 0)], 36), 16, id="spar"),
        pytest.param(lathed([*zip(np.sin(QUARTER), -4 - np.cos(QUARTER), strict=True), (1, 0)], 48), 8, id="capsule"),
        pytest.param(extruded(shapely.box(0, 0, 20, 10).buffer(2, quad_segs=8), 2).rotated(0.3), 25, id="fillets"),
        pytest.param(extruded(circle(5, 96) - circle(2, 50, 1.5, 1), 2), 20, id="eccentric"),
        pytest.param(ball(800).translated([0, 0, -3]), 8, id="ball"),
        pytest.param(bent_ball(), 60, id="freeform"),
    ],
)
def test_a_fine_mesh_takes_few_patches(hull, most):
    assert len(sound(hull)) <= most


def test_a_box_with_a_moonpool_gives_rectangles_however_it_is_divided():
    for hull in (MOONPOOL, subdivided(MOONPOOL, 4).rotated(0.4)):
        patches = sound(hull)
        _, along_u, along_v = patches.at([0.5], [0.5])
        assert len(patches) <= 28
        assert (along_u * along_v).sum(axis=-1) == pytest.approx(0, abs=1e-9)
        assert area(patches) == pytest.approx(hull.areas.sum())


def test_a_prism_becomes_the_cylinder_of_equal_area_only_if_the_tolerance_allows():
    hull = lathed(CYLINDER, 32)
    patches, misfit = fitted(hull, 0.01)
    points = quadrature(patches)[0]
    radii = np.hypot(points[..., 0], points[..., 1])[points[..., 2] > -2.999]
    assert radii == pytest.approx(np.sqrt(np.sin(np.pi / 16) * 16 / np.pi), rel=3e-5)
    # By conformal mapping, a long prism's added mass exceeds the cylinder's by 8ζ(3)/N³.
    assert misfit == pytest.approx(9.62 / 32**3, rel=0.3)
    patches, misfit = fitted(hull, 1e-4)
    assert misfit < 1e-12
    assert area(patches) == pytest.approx(hull.areas.sum())


@pytest.mark.parametrize("bottom", [[(5, -2.3), (10, -1.3)], [(5.5, -2.3), (8, -1.9), (10, -1.2)]])
def test_a_few_shallow_knuckles_between_wide_faces_are_kept(bottom):
    profile = [(3, 0), (3, -2.3), *bottom, (10, 0)]
    x, y, z = quadrature(sound(lathed(profile, 72)))[0].reshape(-1, 3).T
    assert shapely.distance(shapely.LineString(profile), shapely.points(np.hypot(x, y), z)).max() < 0.01


def test_a_coarse_bilge_keeps_its_knuckles_while_the_float_is_made_round():
    turn = np.linspace(0, np.pi / 2, 5)
    profile = [(0, -3), *zip(4 + np.sin(turn), -2 - np.cos(turn), strict=True), (5, 0)]
    patches = sound(lathed(profile, 48))
    x, y, z = quadrature(patches)[0].reshape(-1, 3).T
    assert len(patches) <= 24
    assert shapely.distance(shapely.LineString(profile), shapely.points(np.hypot(x, y) * 1.00143, z)).max() < 1e-3


def test_the_misfit_covers_the_change_in_the_moments_of_a_coarse_spheroid():
    turn = np.linspace(0, np.pi / 2, 9)
    hull = lathed([*zip(5 * np.sin(turn), -2 * np.cos(turn).round(12), strict=True)], 32)
    patches, misfit = fitted(hull, 0.01)
    moments = []
    for points, areas in map(quadrature, (patches, fitting.facets(hull))):
        moments.append((points[..., 0] ** 3 * areas[..., 0] + points[..., 2] ** 3 * areas[..., 2]).sum())
    assert len(patches) <= 8
    assert misfit > abs(moments[0] / moments[1] - 1) / 2


def test_an_octagonal_moonpool_stays_one_however_large_the_hull():
    hull = extruded(shapely.box(-20, -10, 20, 10) - circle(1, 8), 4)
    assert area(sound(hull)) == pytest.approx(hull.areas.sum())


def test_ripples_in_the_walls_of_a_gap_between_bodies_count_and_a_narrower_gap_keeps_them():
    spar = lathed([(0, -5), (2, -5), (2, 0)], 48)

    def beside_the_spar(gap):
        ring = lathed([(2 + gap, 0), (2 + gap, -2), (5, -2), (5, 0)], 40)
        return ring, *fitted(ring, 0.01, scene=Mesh.join([spar, ring]))

    ring, patches, misfit = beside_the_spar(0.06)
    assert len(patches) <= 12
    assert misfit > 2 * fitted(ring, 0.01)[1]
    ring, patches, _ = beside_the_spar(0.015)
    assert area(patches) == pytest.approx(ring.areas.sum())


def test_the_twisted_panels_of_a_strake_are_one_smooth_sheet():
    down = np.linspace(0, 1, 73)[:, None]
    plan = np.exp(1j * np.pi * down) * [1, 1.2]
    strake = Mesh.from_grid(np.stack([plan.real, plan.imag, -5 * down + 0 * plan.real], axis=-1))
    patches = fitted(two_sided(strake), 0.01)[0]
    assert len(patches) <= 8
    assert area(patches) == pytest.approx(strake.areas.sum(), rel=0.01)


def test_the_panels_serve_if_a_fit_fails_in_any_way(monkeypatch):
    def failing(*_):
        raise IndexError

    monkeypatch.setattr(fitting, "covering", failing)
    monkeypatch.setattr(pools, "tiled", failing)
    hull = MOONPOOL.rotated(0.123)  # which no other test has left in the cache
    patches, misfit = fitted(hull, 0.01)
    assert (len(patches), misfit) == (len(hull), 0)
    water = enclosed_water(hull, (0, 0), Resolution())
    assert pool(patches, water) is None


def test_a_heeled_cylinder_whose_bottom_all_but_breaks_the_surface_keeps_it_flat():
    upright = lathed([(0, 0), (4, 0), (4, 3)], 48)
    cos = np.cos(0.25)
    sin = np.sin(0.25)
    heeled = Mesh(upright.vertices @ [[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]], upright.faces)
    assert len(sound(heeled.translated([0, 0, -0.02 - 4 * sin]).immersed())) <= 16


def test_smoothing_does_not_close_a_narrow_gap_over_the_seabed():
    upright = lathed([(0, -2), (1, -2), (1, 2), (0, 2)], 32).rotated(np.pi / 32)
    pipe = Mesh(upright.vertices[:, [2, 0, 1]], upright.faces).translated([0, 0, -5])
    keel = pipe.vertices[:, 2].min()
    assert quadrature(fitted(pipe, 0.01)[0])[0][..., 2].min() < keel - 1e-3
    assert quadrature(fitted(pipe, 0.01, 1e-3 - keel)[0])[0][..., 2].min() > keel - 1e-4


def test_the_hole_where_another_body_touches_is_smoothed_as_that_body_is():
    column = fitted(lathed([(1, -2), (1, 0)], 48), 0.01)[0]
    base = fitted(lathed([(0, -3), (3, -3), (3, -2), (1, -2)], 48), 0.01)[0]
    assert widest_leak(Patches.join([column, base])) < 1e-5


def test_a_waterline_that_another_body_interrupts_does_not_count_as_a_misfit():
    hull = subdivided(extruded(shapely.box(0, 0, 8, 4), 2), 4)
    patches, misfit = fitted(hull.select(hull.centers[:, 0] > 1e-9), 0.01)
    assert len(patches) <= 8
    assert misfit < 1e-12


def test_symmetry_is_that_of_the_surface_and_not_of_its_triangles():
    patches = sound(in_triangles(lathed(CYLINDER, 48)).translated([7, -2, 0]))
    assert is_its_own_image(patches, 0, 7)
    assert is_its_own_image(patches, 1, -2)
    # Six like columns, turned a little, have the low moments of a symmetric body.
    column = lathed(CYLINDER, 24).translated([5, 0, 0])
    patches = sound(Mesh.join(column.rotated(0.1 + turn * np.pi / 3) for turn in range(6)))
    assert not is_its_own_image(patches, 0)


@pytest.mark.parametrize(
    ("profile", "thickness"),
    [([(2, 0), (2, -3), (2.05, -3), (2.05, 0)], 0.05), ([(0, -3.001), (1, -3.001), (1, -3), (0, -3)], 0.001)],
)
def test_the_faces_of_a_thin_solid_lie_opposite_each_other(profile, thickness):
    patches = sound(in_triangles(lathed(profile, 48)).rotated(0.02))
    points = quadrature(patches.select(patches.lengths.min(axis=1) > 0.5))[0]
    for index, own in enumerate(points):
        gaps = KDTree(np.delete(points, index, axis=0).reshape(-1, 3)).query(own[3:-3, 3:-3])[0]
        assert gaps == pytest.approx(thickness, rel=0.01)


@pytest.mark.parametrize(
    ("hull", "sheet", "root"),
    [
        (lathed(CYLINDER, 48), lathed([(1, -1.3), (2, -1.3)], 48), lambda x, y, z: z + 1.3),
        (lathed(CYLINDER, 48), lathed([(0.6, -4), (0.6, -3)], 48), lambda x, y, z: np.hypot(x, y) - 0.599),
        (extruded(shapely.box(-4, -2, 4, 2), 2), walls([(-4, 0.5), (4, 0.5)], 3, -2), lambda x, y, z: y - 0.5),
    ],
    ids=["collar", "skirt", "keel"],
)
def test_a_hull_is_cut_where_a_sheet_ends_on_it(hull, sheet, root):
    patches = sound(fit_to_solve(Mesh.join([hull, two_sided(sheet)]), np.inf, "the mesh", True))
    assert area(patches.select(patches.thin)) == pytest.approx(sheet.areas.sum(), rel=1e-3)
    solid = patches.select(~patches.thin)
    sides = np.sign(root(*np.moveaxis(quadrature(solid)[0], 3, 0)))
    across = np.ptp(sides, axis=(1, 2)) > 0
    assert not (across & (solid.lengths.max(axis=1) != 4)).any()  # but for the box's ends, which the keel only touches


@pytest.mark.filterwarnings("ignore:.*joined thin walls")
def test_patches_have_corners_where_a_short_fin_ends_on_a_long_facet():
    fin = two_sided(walls([(1, 0), (1.5, 0)], 1.2, -1)).rotated(0.2)
    patches = sound(fit_to_solve(Mesh.join([lathed([(0, -3), (1, -3), (1, 0)], 48), fin]), np.inf, "the mesh", True))
    corners = patches.nets[:, ::6, ::6].reshape(len(patches), 4, 3)
    gaps = KDTree(corners[~patches.thin].reshape(-1, 3)).query(corners[patches.thin][0])[0]
    assert np.count_nonzero(gaps < 1e-9) == 2


@pytest.mark.parametrize("seed", range(6))
def test_any_plan_is_covered_exactly(seed):
    random = np.random.default_rng(seed)
    blocks = [shapely.box(*corner, *(corner + random.uniform(2, 6, 2))) for corner in random.uniform(0, 7, (4, 2))]
    plan = shapely.union_all([*blocks, circle(2, 7, *random.uniform(0, 9, 2))]) - circle(0.7, 5, 5, 5)
    hull = extruded(plan, 2).rotated(random.uniform(0, 6))
    patches = sound(hull, 1e-4)
    assert area(patches) == pytest.approx(hull.areas.sum())


@pytest.mark.parametrize(
    ("hull", "at", "most", "mirrors"),
    [
        (MOONPOOL, (0, 0), 4, [0, 1]),
        (extruded(circle(3, 64) - (circle(2, 64) - circle(1.9, 64)), 2), (1.95, 0), 4, [0, 1]),
        (extruded(circle(3, 64) - (circle(2, 64) - circle(0.5, 40, 0.7, 0.3)), 2), (-1, 0), 8, []),
        (extruded(shapely.box(-5, -5, 15, 15) - (shapely.box(0, 0, 9, 9) - shapely.box(4, 5, 9, 9)), 2), (1, 1), 3, []),
        (Mesh.join([MOONPOOL, two_sided(walls([(1, -2), (1, 2)], 2))]), (-1, 0), 4, [1]),
        (Mesh.join([MOONPOOL, two_sided(walls([(-1, 0), (1, 0)], 2))]), (2, 1), 8, [0, 1]),
    ],
    ids=["box", "annulus", "spar", "L", "baffle", "slit"],
)
def test_a_pool_is_covered_up_to_the_patches_waterline(hull, at, most, mirrors):
    water = enclosed_water(hull, at, Resolution())
    patches = pool(fitted(hull, 0.01)[0], water)
    points, areas = quadrature(patches)
    assert len(patches) <= most
    assert (points[..., 2] == 0).all()
    assert (areas[..., 2] > 0).all()
    assert areas.sum() == pytest.approx(water.areas.sum(), rel=1e-4)
    assert all(is_its_own_image(patches, axis) for axis in mirrors)
