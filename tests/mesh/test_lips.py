from math import inf, pi

import numpy as np
import pytest

import bem
from bem.case.workflows.solve import build_model
from bem.mesh import Mesh
from bem.mesh.grading import Resolution
from bem.mesh.lips import lips
from bem.mesh.shapes.boxes import block
from bem.mesh.shapes.revolved import revolved
from bem.mesh.waterplane import enclosed_water
from validation.breakwaters import SHORT, case, chambers
from validation.hulls import tube

COARSE = Resolution(refinement=0.4)


def found(hull, points=((0, 0),), depth=inf):
    return np.array(lips(hull, [enclosed_water(hull, at, COARSE) for at in points], depth))


@pytest.mark.parametrize(
    ("profile", "draft", "radius"),
    [
        ([(3, 0), (3, -5), (4, -5), (4, 0)], 5, 3),
        ([(3, 0), (1.5, -2), (4, -6), (5, 0)], 6, 1.5),  # a throat, and a knife edge
        ([(3, 0), (3, -2), (1, -2), (1, -2.3), (3, -2.3), (3, -5), (4, -5), (4, 0)], 5, 1),  # an orifice plate
        ([(2, 0), (2, -3), (5, -3), (5, -8), (6, -8), (6, 0)], 8, 2),  # a skirt holds the air that leaves the bore
    ],
)
def test_a_ring_holds_air_down_to_its_rim(profile, draft, radius):
    assert found(revolved(profile, COARSE, inf))[0] == pytest.approx([draft, pi * radius**2], rel=2e-3)


def test_a_spar_narrows_the_section_but_is_no_lip():
    ring = revolved([(3, 0), (3, -2), (6, -2), (6, 0)], COARSE, inf)
    spar = revolved([(0, 0), (0, -9), (1, -9), (1, 0)], COARSE, inf)
    assert found(Mesh.join([ring, spar]), [(2, 0)])[0] == pytest.approx([2, 8 * pi], rel=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_air_escapes_by_a_window_or_to_the_next_chamber_wherever_the_body_lies(seed):
    random = np.random.default_rng(seed)
    window, divider = np.sort(random.uniform(1, 5, 2))
    wells = [[(-5, -1), (-2, 2), (-6, 0)], [(1, 4), (-2, 2), (-6, 0)]]
    openings = [[(-7, -5), (-1, 1), (-window - 0.7, -window)], [(-1, 1), (-2, 2), (-6, -divider)]]
    angle = random.uniform(0, 2 * pi)
    hull = block([(-7, 7), (-4, 4), (-6, 0)], COARSE, inf, wells + openings).rotated(angle).translated((900, 0, 0))
    points = [(900 + x * np.cos(angle), x * np.sin(angle)) for x in (-3, 2)]
    assert found(hull, points) == pytest.approx(np.array([[window, 16], [divider, 12]]))


def test_the_lip_of_a_u_duct_is_its_front_walls_though_every_section_below_is_closed():
    hollows = [[(-2, 2), (-2, 2), (-7, 0)], [(2, 5), (-2, 2), (-7, -5)], [(3, 5), (-2, 2), (-7, 0)]]
    hull = block([(-3, 6), (-3, 3), (-8, 0)], COARSE, inf, [*hollows, [(3, 6), (-3, 3), (-1.5, 0)]])
    assert found(hull)[0, 0] == pytest.approx(5)


def test_faces_that_share_no_nodes_are_still_joined():
    profile = [(3, 0), (3, -5), (4, -5), (4, 0)]
    fine = revolved(profile, Resolution(), inf)
    turned = revolved(profile, Resolution(refinement=1.5), inf).rotated(0.01)
    inner, outer = (np.hypot(*each.centers[:, :2].T) < 3.003 for each in (fine, turned))
    assert found(Mesh.join([fine.select(inner), turned.select(~outer)]))[0] == pytest.approx([5, 9 * pi], rel=1e-3)


@pytest.mark.parametrize(("depth", "area"), [(20, 9 * pi), (5.5, 2 * pi * 3 * 0.5)])
def test_a_tube_stores_its_bore_or_its_gap_to_the_seabed(depth, area):
    statics = build_model(bem.Case(water={"depth": depth}, waves={"omegas": [1]}, body=[tube(3, 4, 5)]), 1).statics()
    assert statics["chamber_lip_draft"].item() == pytest.approx(5)
    assert statics["chamber_opening_area"].item() == pytest.approx(area, rel=3e-3)
    assert statics["chamber_behind"].item() == ""


def test_a_panelled_caisson_stores_the_opening_under_its_front_wall():
    statics = build_model(case(SHORT | {"method": "panels"}, chambers(9), 1.0, mesh={"refinement": 0.4}), 1).statics()
    assert statics["chamber_lip_draft"].item() == pytest.approx(3)
    assert statics["chamber_opening_area"].item() == pytest.approx(6 * 7)
