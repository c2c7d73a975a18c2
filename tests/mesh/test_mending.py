"""Small holes and gaps are closed, and sized in a message. An open hull is still refused."""

import warnings
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bem
from bem import InputError
from bem.errors import RepairWarning
from bem.mesh import Mesh, floating_draft
from bem.mesh.panels import subdivided
from bem.mesh.repair.cleanup import repaired
from bem.mesh.repair.edges import Edges, welded
from bem.mesh.repair.mending import watertight
from bem.mesh.repair.regions import regions_of, wet_sides
from meshes.make import VOLUME, box, buoy

pytestmark = pytest.mark.filterwarnings("error")

BOX = subdivided(box((-2, -1, -3), (2, 1, 1)), 12)  # 24 m³ and 44 m² are wet
WET = BOX.immersed()


def solved(mesh, depth=inf):
    return watertight(repaired(mesh, "hull").immersed(depth), depth, "hull")


def closed(mesh, note="closed", depth=inf):
    with pytest.warns(RepairWarning, match=note):
        return solved(mesh, depth)


def without_nearest(mesh, point, count):
    order = np.argsort(np.linalg.norm(mesh.centers - point, axis=1), kind="stable")
    return mesh.select(np.sort(order[count:]))


def tube(radius, heights, sides=16, outward=True):
    angles = np.linspace(0, 2 * np.pi, sides + 1)
    walls = Mesh.from_grid(np.array([[(radius * np.cos(a), radius * np.sin(a), z) for z in heights] for a in angles]))
    return walls if outward else walls.flipped()


def disc(radius, z, sides=16):
    """Triangles that face down."""
    rim = [(radius * np.cos(angle), radius * np.sin(angle), z) for angle in np.linspace(0, 2 * np.pi, sides + 1)]
    return Mesh.from_corners([(rim[i + 1], rim[i], (0, 0, z), (0, 0, z)) for i in range(sides)])


@pytest.mark.parametrize("panel", [0, 13, 30])
def test_one_missing_panel_is_put_back(panel):
    hull = closed(buoy().select(np.arange(72) != panel), "closed a hole at")
    assert (len(hull), hull.volume) == pytest.approx((48, VOLUME))


def test_the_message_gives_the_area_and_its_share():
    with pytest.warns(RepairWarning, match=r"a hole at \(0.1667, 0.08333, -3\).*0.0556 m², 0.13 % of the wetted"):
        repaired(without_nearest(BOX, (0.1, 0.1, -3), 1), "hull")


@settings(max_examples=20)
@given(st.integers(0, 2**32), st.sampled_from([BOX, WET]), st.booleans())
def test_a_few_missing_triangles_anywhere_change_nothing(seed, sound, inside_out):
    random = np.random.default_rng(seed)
    triangles = Mesh(sound.vertices, np.concatenate([sound.faces[:, [0, 1, 2, 2]], sound.faces[:, [0, 2, 3, 3]]]))
    lost = random.choice(np.flatnonzero(triangles.centers[:, 2] < 0), random.integers(1, 9), replace=False)
    mesh = triangles.select(~np.isin(np.arange(len(triangles)), lost)).rotated(random.uniform(0, 7))
    hull = closed(mesh.flipped() if inside_out else mesh)
    assert (hull.volume, hull.areas.sum()) == pytest.approx((24, 44))


@pytest.mark.parametrize(
    ("sound", "point", "count"),
    [
        (BOX, (2, 0, -3), 4),
        (BOX, (2, 1, -1.5), 4),
        (BOX, (1.9, 0.95, -3.1), 1),
        (BOX, (2, 0, 0), 4),
        (WET, (2, 0, 0), 2),
    ],
    ids=["across the bilge", "across a corner post", "corner of the bottom", "across the surface", "notch in the rim"],
)
def test_a_hole_at_an_edge_gets_that_edge_back(sound, point, count):
    with pytest.warns(RepairWarning, match="closed a hole"):
        hull = repaired(without_nearest(sound, point, count), "hull").immersed()
    assert (hull.volume, hull.areas.sum()) == pytest.approx((24, 44))


def test_a_hole_that_is_dry_in_the_file_is_closed_once_it_is_wet_and_floats_at_the_right_draft():
    mesh = repaired(without_nearest(BOX, (2, 0, -2), 6).translated([0, 0, 3]), "hull")
    assert len(mesh) == len(BOX) - 6
    assert floating_draft(mesh, 24_000, 1000) == pytest.approx(3)
    with pytest.warns(RepairWarning, match="closed a hole"):
        assert watertight(mesh.translated([0, 0, -3]).immersed(), inf, "hull").volume == pytest.approx(24)


def test_a_missing_panel_of_a_thin_rim_is_no_seam():
    plate = subdivided(box((-4, -4, -2.05), (4, 4, -2)), 2)
    hull = closed(without_nearest(plate, (4, 2, -2), 1), "closed a hole")
    assert hull.volume == pytest.approx(3.2)


def test_panels_that_all_fall_short_of_each_other_are_stitched():
    shrunk = Mesh.from_corners(BOX.corners + 0.01 * (BOX.centers[:, None] - BOX.corners))
    assert closed(shrunk, r"closed gaps.*m², 2(\.\d)? % of the wetted").volume == pytest.approx(24, rel=2e-3)


def test_a_coarse_bottom_under_a_fine_wall_is_joined_to_it():
    hull = closed(Mesh.join([tube(1, [-1, -0.5, 0], sides=32), disc(1, -1, sides=8)]), "closed 8 holes")
    assert hull.areas @ hull.normals[:, 2] == pytest.approx(-16 * np.sin(np.pi / 16))


@pytest.mark.parametrize(
    ("mesh", "depth", "level", "volume"),
    [(WET.translated([0, 0, -0.002]), inf, "surface", 24.016), (BOX.immersed(3), 3.01, "seabed", 24.08)],
)
def test_a_rim_that_just_misses_its_level_is_drawn_out_to_it(mesh, depth, level, volume):
    assert closed(mesh, f"between its rim and the {level}", depth).volume == pytest.approx(volume)


def test_a_hull_seen_through_a_hole_in_another_is_kept():
    for hole in ((2, 0, -2.9), (-2, 0, -2.9), (0, 1, -2.9), (0, 0, -3)):
        others = [box(np.add(at, -0.1), np.add(at, 0.1)) for at in np.multiply(hole, 1.5)[None]]
        assert closed(Mesh.join([without_nearest(BOX, hole, 4), *others])).volume == pytest.approx(24.008)


def test_the_open_ends_of_a_brace_are_tolerated_and_sized():
    brace = subdivided(box((2, -0.1, -2.1), (6, 0.1, -1.9)).select([0, 1, 2, 3]), 4)
    hull = closed(Mesh.join([BOX, brace, BOX.translated([8, 0, 0])]), r"holes of 0\.08 m², 0\.088 % of the wetted")
    assert len(hull) == 2 * len(WET) + len(brace)


def test_stitching_leaves_the_water_between_two_hulls_open():
    cracked = Mesh.from_corners(WET.corners + 0.015 * (WET.centers[:, None] - WET.corners) * (WET.corners[..., 2:] < 0))
    for first in (cracked, WET):
        hull = closed(Mesh.join([first, cracked.translated([0, 2.04, 0])]), "closed")
        assert np.abs(hull.vertices[:, 1] - 1.02).min() == pytest.approx(0.02, abs=0.003)


def test_a_false_seam_does_not_join_the_outside_to_the_inside():
    # Two flaps stand on the rim of a hole, and their free edges run side by side in the same direction.
    rim = np.array([(0, 0, -3), (1 / 3, 0, -3), (1 / 3, 1 / 6, -3), (0, 1 / 6, -3)])
    first = [rim[1], rim[0], (0.01, 0.08, -3.1), (0.32, 0.08, -3.1)]
    second = [rim[3], rim[2], (0.01, 0.085, -3.1), (0.32, 0.085, -3.1)]
    mesh = Mesh.join([without_nearest(BOX, (0.1, 0.1, -3), 1), Mesh.from_corners([first, second])])
    front, back = wet_sides(edges := Edges.of(welded(mesh.flipped())[0]), regions_of(edges)).T
    assert back.all()
    assert not front.any()


def pierced(radius):
    """A cylinder of radius 5 m and draft 4 m, with a round hole in its bottom."""
    angles = np.linspace(0, 2 * np.pi, 17)
    profile = [(radius, -4), (2, -4), (5, -4), (5, -2), (5, 0)]
    return Mesh.from_grid(np.array([[(r * np.cos(a), r * np.sin(a), z) for r, z in profile] for a in angles]))


TWINS = Mesh.join([WET.translated([0, -3, 0]), WET.translated([0, 3, 0])])


@pytest.mark.parametrize(
    "parts",
    [
        [TWINS, tube(0.1, [-2, -1, 0])],
        [TWINS, tube(0.1, [-2, -1.5, -1])],
        [TWINS, tube(0.1, [-2, -1.5, -1]), disc(0.1, -2)],
        [TWINS, tube(0.15, [-2, -1, 0]), tube(0.1, [-2, -1, 0], outward=False)],
        [pierced(0.3), tube(0.3, np.linspace(-3.8, 0, 7), outward=False)],
    ],
    ids=["chamber of no thickness", "pipe", "cup", "chamber with no rim", "moonpool that ends short"],
)
def test_a_small_mouth_that_opens_into_water_is_no_brace(parts):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="thin wall"):
        solved(Mesh.join(parts))


def test_a_narrow_moonpool_stays_open_while_a_hole_beside_it_is_closed():
    sound = Mesh.join([pierced(0.3), tube(0.3, np.linspace(-4, 0, 7), outward=False)])
    hull = closed(without_nearest(sound, (0.3, 0.05, -3.7), 1), "closed a hole")
    assert hull.volume == pytest.approx(4 * 8 * np.sin(np.pi / 8) * (5**2 - 0.3**2))


SLENDER = subdivided(box((0, -0.5, -1), (80, 0.5, 1)), 8)


@pytest.mark.parametrize(
    ("mesh", "message"),
    [
        (without_nearest(BOX, (2, 0, -2), 40), r"a hole at.*open across 2\.\d+ m²"),
        (BOX.select(np.arange(len(BOX)) % 7 > 0), "holes, the largest"),
        (SLENDER.select(SLENDER.centers[:, 0] > 0), "x = 0.*half"),
        (tube(0.5, np.linspace(-40, 0, 41)), "open at its bottom"),
        (Mesh.join([tube(0.5, np.linspace(-41, -1, 41)), disc(0.5, -41)]), "open at its top"),
        (Mesh.join([BOX, subdivided(box((3, 0, -2), (3.5, 0.5, -1.5)).select([5]), 2)]), "thin wall"),
        (Mesh.join([tube(1, np.linspace(-2, 0, 9)), tube(0.95, np.linspace(-2, 0, 9), outward=False)]), "thin wall"),
    ],
    ids=["large hole", "sieve", "half a slender hull", "slender tube", "sunken cup", "small plate", "no rim"],
)
def test_an_open_hull_is_refused_however_small_its_opening(mesh, message):
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match=message):
        solved(mesh)


def test_a_mended_hull_has_the_coefficients_of_the_sound_one():
    def coefficients(mesh):
        database = bem.solve(bem.Case(waves={"omegas": 1.5}, body=[{"name": "box", "mesh": mesh}]))
        return np.diag(database["added_mass"].squeeze())

    with pytest.warns(RepairWarning, match="closed 2 holes"):
        mended = coefficients(without_nearest(without_nearest(WET, (2, 0, -3), 4), (0, 1, 0), 3))
    assert mended == pytest.approx(coefficients(WET), rel=0.005)
