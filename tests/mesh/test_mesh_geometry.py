"""Clipping, hydrostatics, shapes, waterplanes and contact, against elementary geometry."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bem import InputError
from bem.mesh import Mesh, hydrostatics
from bem.mesh.contact import contact, uncovered
from bem.mesh.grading import Resolution
from bem.mesh.inside import contains
from bem.mesh.moments import solid
from bem.mesh.panels import clip, subdivided
from bem.mesh.shapes.boxes import block
from bem.mesh.shapes.revolved import horizontal_cylinder, revolved, sphere
from bem.mesh.waterplane import enclosed_water, lid

COARSE = Resolution(refinement=0.5)


def box(x, y, z):
    faces = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]
    return Mesh([[a, b, c] for a in x for b in y for c in z], faces)


def ring(inner, outer, draft, resolution=COARSE):
    return revolved([(inner, 0), (inner, -draft), (outer, -draft), (outer, 0)], resolution)


def exposed(first, second):
    these, those = contact(first, second).touching.T
    return uncovered(first, these, second.corners[those]), uncovered(second, those, first.corners[these])


@given(st.floats(0, 7), st.floats(-1.5, 1.5), st.floats(-0.3, 0.3))
def test_the_two_sides_of_any_cut_make_the_whole(azimuth, tilt, offset):
    hull = subdivided(box((-1, 1), (-2, 2), (-1, 1)), 3).immersed()
    normal = np.array([np.cos(azimuth) * np.cos(tilt), np.sin(azimuth) * np.cos(tilt), np.sin(tilt)])
    parts = [clip(hull, (offset, 0, -0.5), side * normal) for side in (1, -1)]
    assert sum(part.areas.sum() for part in parts) == pytest.approx(20, rel=2e-3)
    assert sum(solid(part.corners, normal).amount for part in parts) == pytest.approx(8, rel=2e-3)
    assert ((parts[0].vertices - (offset, 0, -0.5)) @ normal).max() < 1e-12


@pytest.mark.parametrize("miss", [1e-9, -1e-9, 3e-5, -3e-5, -1e-3])
def test_a_row_of_vertices_near_the_surface_leaves_no_sliver(miss):
    hull = subdivided(box((0, 1), (0, 1), (-1, 1)), 4).translated((0, 0, miss)).immersed()
    assert len(hull) == 16 + 4 * 8
    assert hull.volume == pytest.approx(1 - miss)


def test_lids_facing_either_way_and_seabed_faces_are_dropped():
    closed = box((0, 2), (0, 3), (-4, 0))
    doubled = Mesh.join([closed, closed.select([5]).flipped()])
    assert (len(doubled.immersed()), len(doubled.immersed(4.0))) == (5, 4)
    assert doubled.immersed(4.0).volume == pytest.approx(24)
    assert hydrostatics.waterplane(doubled.immersed(4.0)).amount == pytest.approx(6)


def test_a_box_has_the_textbook_stiffness_and_inertia():
    hull = box((0, 2), (0, 3), (-1, 5)).immersed()
    expected = np.zeros((6, 6))
    expected[2:5, 2:] = [[6, 9, -6, 0], [9, 18 - 3, -9, -6], [-6, -9, 8 - 3, -9]]
    assert hydrostatics.buoyancy_stiffness(hull, (0, 0, 0)) == pytest.approx(expected)
    inertia = hydrostatics.inertia_matrix(solid(hull.corners), (1, 1.5, 0))
    assert np.diag(inertia) == pytest.approx([6, 6, 6, 5 + 1.5, 2.5 + 1.5, 6.5])
    assert (inertia[0, 4], inertia[1, 3]) == pytest.approx((-3, 3))


def test_subdividing_keeps_the_surface_and_makes_similar_triangles():
    cone = revolved([(0, -1), (1, 0), (0, 0)], COARSE)
    fine = subdivided(cone, 3)
    assert fine.areas.reshape(-1, 9).sum(axis=1) == pytest.approx(cone.areas)
    assert fine.volume == pytest.approx(np.pi / 3)
    assert fine.areas[:9] == pytest.approx(cone.areas[0] / 9)


@given(st.floats(0.5, 20), st.floats(0.05, 0.95), st.floats(0.1, 3))
def test_a_tube_and_its_chamber_have_the_true_volume_and_area(outer, ratio, slenderness):
    inner, draft = ratio * outer, slenderness * outer
    hull = ring(inner, outer, draft, Resolution(refinement=0.3))
    assert hull.volume == pytest.approx(np.pi * (outer**2 - inner**2) * draft)
    assert enclosed_water(hull, (0, 0), COARSE).areas.sum() == pytest.approx(np.pi * inner**2, rel=1e-4)


@pytest.mark.parametrize("height", [0.5, 0.0, -0.6, -3.0])
def test_round_shapes_displace_the_true_volume_at_any_height(height):
    cap, angle = min(1 - height, 2), np.arccos(max(height, -1))
    assert sphere(1, height, Resolution()).volume == pytest.approx(np.pi * cap**2 * (3 - cap) / 3, rel=2e-3)
    segment = angle - np.sin(2 * angle) / 2
    assert horizontal_cylinder(1, 6, height, Resolution()).volume == pytest.approx(6 * segment, rel=4e-3)


def test_shapes_resolve_the_shortest_wave_and_refine_as_a_family():
    for make in (lambda each: ring(0, 5, 4, each), lambda each: block([(0, 9), (0, 5), (-2, 0)], each)):
        assert make(Resolution(4.0)).limiting_size < 4.0 / 10
        assert len(make(Resolution(20.0, 1.5))) == 2.25 * len(make(Resolution(20.0)))


def test_a_wave_too_short_for_any_memory_is_refused():
    with pytest.raises(InputError, match="too many for memory"):
        ring(0, 50, 4, Resolution(1e-3))


def test_both_faces_of_a_heave_plate_have_the_same_rows():
    spar = revolved([(0, -8), (5, -8), (5, -7.9), (1, -7.9), (1, 0), (0, 0)], Resolution())
    radii = np.hypot(*spar.centers[:, :2].T)
    top, bottom = (np.sort(radii[(spar.normals[:, 2] * side > 0.9) & (radii > 1)]) for side in (1, -1))
    assert top == pytest.approx(bottom, rel=1e-3)


@settings(max_examples=8)
@given(st.floats(0, 7), st.floats(-0.9, 0.9))
def test_a_moonpool_is_covered_exactly_round_a_spar_and_never_by_the_lid(angle, offset):
    well = [(-3, 2), (-2, 2), (-1, 0)]
    barge = block([(-8, 6), (-5, 5), (-1, 0)], COARSE, hollows=[well])
    hull = Mesh.join([barge, ring(0, 1, 3).translated((offset, 0, 0))]).rotated(angle)
    surface = enclosed_water(hull, (-2.5 * np.cos(angle), -2.5 * np.sin(angle)), COARSE).rotated(-angle)
    assert surface.areas.sum() == pytest.approx(20 - np.pi, rel=1e-4)
    assert surface.areas @ surface.centers[:, 0] == pytest.approx(-10 - np.pi * offset, rel=1e-3)
    cover = lid(hull)
    assert cover.areas.sum() > 10
    assert contains(hull, np.vstack([cover.vertices, cover.centers]) - (0, 0, 1e-3)).all()


def test_water_enclosed_by_four_separate_walls_is_found():
    spans = [((0, 5), (0, 1)), ((0, 5), (3, 4)), ((0, 1), (1, 3)), ((4, 5), (1, 3))]
    walls = [subdivided(box(*span, (-1, 0)), count).immersed() for count, span in enumerate(spans, start=2)]
    for i, j in ((0, 2), (0, 3), (1, 2), (1, 3)):
        walls[i], walls[j] = exposed(walls[i], walls[j])
    assert enclosed_water(Mesh.join(walls), (2, 2), COARSE).areas.sum() == pytest.approx(6)


def test_partly_covered_panels_are_trimmed():
    lower = subdivided(box((0, 4), (0, 4), (-5, -2)), 3)
    upper = subdivided(box((0.7, 2.9), (1.1, 3.2), (-2, 0)), 2).immersed()
    for before, after in zip((lower, upper), exposed(lower, upper), strict=True):
        assert before.areas.sum() - after.areas.sum() == pytest.approx(2.2 * 2.1)


def test_different_polygons_of_one_circle_touch_without_overlapping():
    collar, spar = ring(3, 6, 2), ring(0, 3, 5, Resolution(refinement=0.75))
    assert contact(collar, spar).overlap is None
    for before, after in zip((collar, spar), exposed(collar, spar), strict=True):
        assert before.areas.sum() - after.areas.sum() == pytest.approx(12 * np.pi, rel=0.01)


@pytest.mark.parametrize(("radius", "shift"), [(3, (0, 0, 0)), (3, (5.5, 0, 0)), (0.2, (0, 0, -1))])
def test_overlaps_are_found_whichever_body_comes_first(radius, shift):
    first = ring(0, 3, 3)
    second = revolved(np.add([(0, 0), (0, -radius), (radius, -radius), (radius, 0)], (0, shift[2])), COARSE)
    second = second.translated((shift[0], 0, 0))
    assert contact(first, second).overlap is not None
    assert contact(second, first).overlap is not None
