from math import inf

import numpy as np
import pytest

import bem
from bem.case.plausibility import warn_if_implausible
from bem.case.tables.shapes import BentDuct
from bem.mesh.grading import Resolution
from bem.mesh.repair.closure import check_closed
from validation.absorption import far_field_loss
from validation.studies.bent_duct import SHAPE, buoy, caisson_error


@pytest.mark.parametrize("seed", range(6))
def test_it_is_closed_and_symmetric_and_has_the_volume_of_its_parts(seed):
    random = np.random.default_rng(seed)
    wall, duct, riser, over, tail, bore = random.uniform([0.4, 2, 2, 0.5, 3, 3], [1, 5, 6, 3, 12, 8])
    bow = [0, 2.5][seed % 2]
    block = [0, tail / 3, tail][seed % 3]
    length = bow + riser + 2 * wall + tail
    width = bore + 2 * wall
    draft = duct + 2 * wall + over
    sizes = {"wall_thickness": wall, "duct_height": duct, "chamber_length": riser}
    shape = BentDuct(length=length, width=width, draft=draft, bow_length=bow, buoyancy_length=block, **sizes)
    hull = shape.wetted(0.0, inf, Resolution(refinement=0.3))
    riser_walls = ((riser + 2 * wall) * width - riser * bore) * (draft - wall) - wall * bore * duct
    floor = (riser + 2 * wall) * width * wall
    duct_walls = tail * (width * (duct + 2 * wall) - bore * duct)
    buoyancy = width * (bow * draft + block * over)
    assert hull.volume == pytest.approx(riser_walls + floor + duct_walls + buoyancy, rel=1e-10)
    check_closed(hull, inf, "the buoy")
    centers = set(map(tuple, hull.centers.round(6)))
    assert centers == {(x, -y, z) for x, y, z in centers}


def test_on_the_seabed_it_is_a_caisson_that_depth_modes_solve():
    assert caisson_error((0.5, 0.8)) < 1


def test_a_coarse_buoy_takes_its_power_from_the_waves():
    case = buoy((0.8,), mesh={"order": 1, "refinement": 0.4})
    ours = bem.solve(case)
    response = bem.respond(ours, case)
    assert far_field_loss(response).item() == pytest.approx(response["power"].item(), rel=0.1)
    assert ours["chamber_lip_draft"].item() == pytest.approx(2)
    assert ours["chamber_opening_area"].item() == pytest.approx(8 * 4)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"duct_height": 5}, "roof must be under water"),
        ({"buoyancy_length": 14}, "`length` of 21 m"),
        ({"width": 2}, "leave no duct"),
        ({"wall_thickness": 0.001}, "or else 0"),
    ],
)
def test_sizes_that_do_not_fit_are_refused(change, message):
    with pytest.raises(bem.InputError, match=message):
        BentDuct(**SHAPE | change)


def test_capytaines_back_end_draws_a_warning():
    with pytest.warns(bem.AccuracyWarning, match="'buoy'.*native"):
        warn_if_implausible(buoy(backend="capytaine"))
