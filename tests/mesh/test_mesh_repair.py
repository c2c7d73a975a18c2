from contextlib import nullcontext
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bem import AccuracyWarning, Case, InputError, read_mesh, solve
from bem.errors import RepairWarning
from bem.mesh import Mesh, at_draft, check_closed, floating_draft, from_capytaine, split_long, write_mesh
from bem.mesh.panels import subdivided
from bem.mesh.repair.cleanup import repaired
from meshes.make import VOLUME, box, buoy

pytestmark = pytest.mark.filterwarnings("error")

BOX = box((-2, -1, -3), (2, 1, 1))
BOTTOM, TOP, WALLS = [0], [1], [2, 3, 4, 5]


def mended(mesh, note):
    with pytest.warns(RepairWarning, match=note):
        return repaired(mesh, "hull")


def check(mesh, depth=inf):
    hull = repaired(mesh, "hull").immersed(depth)
    check_closed(hull, depth, "hull")
    return hull


def triangulated(mesh):
    quads = mesh.faces[mesh.faces[:, 2] != mesh.faces[:, 3]]
    return Mesh(mesh.vertices, np.concatenate([mesh.faces[:, [0, 1, 2, 2]], quads[:, [0, 2, 3, 3]]]))


def test_sound_panels_keep_their_order_and_corners():
    assert (repaired(buoy(), "hull").corners == buoy().corners).all()


@settings(max_examples=12)
@given(st.integers(0, 2**32), st.booleans())
def test_any_normals_on_a_hull_with_t_junctions_are_turned_outward(seed, open_top):
    random = np.random.default_rng(seed)
    sides = BOTTOM + WALLS + ([] if open_top else TOP)
    sound = Mesh.join(subdivided(BOX.select([side]), random.integers(1, 5)) for side in sides)
    sound = sound.rotated(random.uniform(0, 7)).translated([*random.normal(0, 100, 2), 0])
    turned = random.random(len(sound)) < random.random()
    turned[0] = True
    mesh = mended(Mesh(sound.vertices, np.where(turned[:, None], sound.flipped().faces, sound.faces)), "reversed")
    assert mesh.normals == pytest.approx(sound.normals)
    assert check(mesh).volume == pytest.approx(24)


def test_each_part_is_turned_on_its_own():
    pair = Mesh.join([buoy(), buoy().translated([10, 0, 0]).flipped()])
    assert check(mended(pair, "reversed 72 of 144")).volume == pytest.approx(2 * VOLUME)


def test_nodes_apart_by_rounding_are_merged():
    noise = np.random.default_rng(0).uniform(-1e-5, 1e-5, buoy().corners.shape)
    assert len(mended(Mesh.from_corners(buoy().corners + noise), "merged").vertices) == len(buoy().vertices)


def test_nodes_too_far_apart_to_merge_are_joined_by_seams():
    noise = np.random.default_rng(0).uniform(-3e-4, 3e-4, buoy().corners.shape)
    mesh = mended(Mesh.from_corners(buoy().flipped().corners + noise), "reversed 72")
    with pytest.warns(RepairWarning, match=r"gaps between panels leave holes of 0\.0\d+ m²"):
        assert check(mesh.translated([0, 0, 0.5])).volume == pytest.approx(VOLUME - 6, rel=1e-3)


def test_empty_duplicate_and_stray_panels_are_dropped():
    empty = Mesh.from_corners([[0, 0, -1], [1, 0, -1], [2, 0, -1], [2, 0, -1]])
    stray = Mesh.from_corners([[9, 0, -1], [9.2, 0, -1], [9, 0, -1.2], [9, 0, -1.2]])
    mesh = Mesh.join([buoy(), empty, buoy().select([5]).flipped(), stray])
    assert (mended(mesh, r"1 empty.*1 duplicate.*1 stray panels, the first at \(9").corners == buoy().corners).all()


@pytest.mark.parametrize("axis", [0, 2])
@pytest.mark.parametrize("inside_out", [False, True])
def test_an_inner_deck_or_bulkhead_is_dropped(axis, inside_out):
    shift = np.array([4, 0, 0]) if axis == 0 else np.array([0, 0, -4])
    # Two boxes with one face between them, so that three panels share each of its edges.
    other = BOX.translated(shift).select(np.arange(6) != (4 if axis == 0 else 1))
    mesh = Mesh.join([BOX, other])
    mesh = mended(mesh.flipped() if inside_out else mesh, "1 panels inside the body")
    assert (len(mesh), mesh.volume) == pytest.approx((10, 64))
    check(mesh)


def test_the_cavity_of_a_hollow_solid_is_dropped():
    hollow = Mesh.join([BOX, box((-1.9, -0.9, -2.9), (1.9, 0.9, 0.9)).flipped()])
    assert check(mended(hollow, "6 panels inside the body")).volume == pytest.approx(24)


def test_a_well_through_a_caisson_with_no_top_or_bottom_faces_its_water():
    caisson = Mesh.join([BOX.select(WALLS), box((-1, -0.5, -3), (1, 0.5, 1)).select(WALLS).flipped()])
    assert check(caisson, depth=3).volume == pytest.approx(18)


def test_a_lid_in_body_coordinates_stays_until_immersion():
    mesh = repaired(BOX, "hull")
    assert (len(mesh), len(check(mesh.translated([0, 0, -1])))) == (6, 5)


def test_a_lid_or_a_rim_that_just_misses_the_surface_is_not_passed():
    with pytest.warns(AccuracyWarning, match="only 0.002 m under water"):
        check(BOX.translated([0, 0, -1.002]))
    with pytest.raises(InputError, match=r"open at its top, z = -0\.002"):
        check(BOX.select(WALLS + BOTTOM).translated([0, 0, -1.002]))


def test_a_missing_keel_is_refused_on_reading():
    with pytest.raises(InputError, match="a hole"):
        repaired(buoy().select(slice(12, None)), "hull")


def test_a_hole_matters_only_once_it_is_wet():
    holed = buoy().translated([0, 0, 0.5]).select(np.arange(72) != 50)
    assert check(holed).volume == pytest.approx(VOLUME - 6)
    with pytest.raises(InputError, match="a hole"):
        check_closed(holed.translated([0, 0, -1]).immersed(), inf, "hull")


@pytest.mark.parametrize("miss", [-1e-9, 0, 1e-9])
def test_an_open_foot_must_be_on_the_seabed(miss):
    assert check(BOX.select(WALLS + TOP), depth=3 + miss).volume == pytest.approx(24)
    with pytest.raises(InputError, match=r"open at its bottom.*thin wall"):
        check(BOX.select(WALLS + TOP), depth=3.1)


FIN = Mesh.from_corners([[2, -1, -3], [2, 1, -3], [4, 1, -3], [4, -1, -3]])


@pytest.mark.parametrize(
    ("shell", "depth"),
    [
        (BOX.select([5]), inf),
        (BOX.select([5]), 3),
        (BOX.select(WALLS), inf),
        (BOX.select(WALLS + BOTTOM).translated([0, 0, -2]), inf),
        (Mesh.join([BOX, FIN]), inf),
        (Mesh.join([BOX, FIN.translated([1, 0, 1])]), inf),
        (Mesh.join([BOX.select([5]), BOX.select([5]).flipped()]), inf),
    ],
    ids=["plate", "wall", "tube", "sunken cup", "fin", "loose plate", "two-sided plate"],
)
def test_a_wall_of_no_thickness_is_refused(shell, depth):
    with pytest.raises(InputError, match="thin wall"):
        check(shell, depth)


def test_solids_that_overlap_are_refused():
    with pytest.raises(InputError, match="overlap or touch"):
        check(Mesh.join([buoy(), buoy().translated([1.5, 0.1, -0.3])]))


def test_the_floating_draft_of_a_pyramid_and_a_prism():
    # The pyramid has a base of 12 m² and is 1 m high.
    assert floating_draft(buoy(), 500, 1000) == pytest.approx(0.5)
    assert floating_draft(buoy(), 10_000, 1000) == pytest.approx(1.5)
    assert at_draft(buoy(), 1.5).immersed().volume == pytest.approx(10)
    with pytest.raises(InputError, match=r"would sink.*40,000 kg"):
        floating_draft(buoy(), 41_000, 1000)


@settings(max_examples=12)
@given(st.floats(0.2, 30), st.floats(0.1, 3.9), st.floats(0, 7), st.sampled_from([0.3, inf]))
def test_cad_triangles_become_well_shaped_panels_of_the_same_body(length, draft, angle, size):
    hull = at_draft(triangulated(box((0, 0, 0), (length, 2, 4))).rotated(angle), draft).immersed()
    with pytest.warns(RepairWarning, match="subdivided"):
        split = split_long(hull, size)
    assert (split.volume, split.areas.sum()) == pytest.approx((hull.volume, hull.areas.sum()))
    assert split.limiting_size < 1.001 * max(size, draft / 5)
    # A large hull cannot be covered by 3,000 panels of that size, even with no strips along its edges.
    assert 1000 <= len(split) < max(3000, 1.5 * hull.areas.sum() / size**2)
    assert (split.sizes**2 / split.areas).max() < 8
    assert split.corners[..., 2].max() == 0


def test_a_fan_of_slivers_is_paved_afresh():
    rim = 5 * np.exp(2j * np.pi * np.arange(64) / 64)
    points = [(each.real, each.imag, z) for z in (-4, 0) for each in rim]
    walls = [(i, (i + 1) % 64, (i + 1) % 64 + 64, i + 64) for i in range(64)]
    hull = triangulated(Mesh(np.array(points), np.array(walls + [(0, i + 1, i, i) for i in range(1, 63)])))
    with pytest.warns(RepairWarning, match="subdivided"):
        split, finest = split_long(hull, inf), split_long(hull, 1e-6)
    check_closed(split, inf, "hull")
    assert (split.volume, split.areas.sum()) == pytest.approx((hull.volume, hull.areas.sum()))
    assert len(split) < 2500
    assert (split.sizes**2 / split.areas).max() < 8
    assert len(finest) < 15_000


def test_a_panel_mesh_is_never_remeshed():
    hull = buoy().immersed()
    assert split_long(hull, 0.01) is hull


def test_capytaine_meshes_and_bodies_are_taken_whole():
    import capytaine

    mesh = capytaine.mesh_parallelepiped((4, 2, 6), resolution=(4, 4, 4), reflection_symmetry=True)
    body = capytaine.FloatingBody(mesh.immersed_part())
    assert from_capytaine(mesh).volume == pytest.approx(48)
    assert read_mesh(body).volume == pytest.approx(24)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", [1, None])
def test_a_cad_file_floated_by_its_mass_solves_as_the_shape_does(tmp_path, order):
    def heave(**body):
        barge = {"name": "barge", "dofs": ["Heave"], **body}
        database = solve(Case(waves={"omegas": 1.5}, mesh={"order": order}, body=[barge]))
        return [database[name].item() for name in ("added_mass", "radiation_damping", "excitation_force")]

    write_mesh(box((-2000, -1000, 500), (2000, 1000, 3000)), tmp_path / "barge.stl")
    with pytest.warns(RepairWarning, match="subdivided") if order == 1 else nullcontext():
        from_file = heave(mesh=tmp_path / "barge.stl", units="mm", draft="floating", mass=8200)
    assert from_file == pytest.approx(heave(shape={"kind": "box", "length": 4, "width": 2, "draft": 1}), rel=0.01)
