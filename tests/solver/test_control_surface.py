"""Mean drift from the control surface, against exact solutions, statics and the far field."""

from math import pi

import numpy as np
import pytest
import shapely
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import bem
from bem.case.to_panel_model import panel_model
from bem.mesh.patches.surface import KNOTS, Patches
from bem.solver import memory_limits
from bem.solver.drift.level_faces import borders, tiles_of
from bem.solver.scene import control_volumes
from validation.hulls import cylinder, solved, tube
from validation.studies.exact_drift import DISC, fixed_body, floating_cylinder, four_piles

pytestmark = pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")

WEIGHT = 1025 * 9.81
THIRD = {"order": 3}


def box(name, x, **keys):
    shape = {"kind": "box", "length": 4, "width": 3, "draft": 1}
    return {"name": name, "shape": shape, "position": [x, 0, 0], "dofs": []} | keys


def worst(errors):
    return max(value for method in errors.values() for value in method.values())


def test_a_floating_cylinder_has_the_exact_drift_in_every_state():
    assert worst(floating_cylinder({}, slice(2, None, 6))) < 0.2


def test_a_pile_has_the_exact_force_and_moment():
    pile = cylinder(5, 10, dofs=[], rotation_center=[0, 0, 0])
    assert worst(fixed_body("drift_pile", 10, pile, {}, slice(3, None, 8))) < 0.2


def test_each_of_four_piles_has_its_own_drift():
    assert worst(four_piles(THIRD, [3, 8, 30])) < 1


def test_a_disc_is_pushed_though_no_pressure_on_it_acts_that_way():
    assert worst(fixed_body("thin_disc", 12, DISC, {}, slice(4, None, 6))) < 1


def test_constant_panels_come_close_too():
    assert worst(floating_cylinder({"order": 1}, [2, 5, 17, 22])) < 4


def test_a_sphere_that_turns_about_its_centre_changes_nothing():
    # It is flared at the waterline, and its wetted part sweeps out a volume. Those terms must cancel.
    ball = {"name": "ball", "shape": {"kind": "sphere", "radius": 3}, "position": [1, 2, 1.2]}
    database = solved(20, [1.3], [20], body=[ball], drift={})
    turns = ["Roll", "Pitch", "Yaw"]
    velocity = WEIGHT * 3**3 / 1.3**2
    assert abs(database["motion_motion_drift"].sel(influenced_dof=turns, radiating_dof=turns)).max() < 1e-4 * velocity
    assert abs(database["motion_drift"].sel(radiating_dof=turns)).max() < 1e-3 * WEIGHT * 3**2 / 1.3


def test_the_force_on_a_sphere_acts_through_its_moving_centre():
    ball = {"name": "ball", "shape": {"kind": "sphere", "radius": 3}, "position": [0, 0, 1.2]}
    omega = 1.3
    database = solved(20, [omega], body=[ball | {"dofs": ["Surge", "Heave"]}], drift={})
    at = database.isel(omega=0, wave_direction=0, body=0)
    motion = np.array([0.7 + 0.2j, -0.3 + 0.9j])
    velocity = -1j * omega * motion
    stiffness = omega**2 * at["added_mass"] + 1j * omega * at["radiation_damping"] - at["hydrostatic_stiffness"]
    force = at["excitation_force"].values + stiffness.values @ motion
    pitch = at.sel(component="Pitch")
    moment = pitch["excitation_drift"].item() + (pitch["motion_drift"].values @ velocity).real
    moment += (velocity.conj() @ pitch["motion_motion_drift"].values @ velocity).real
    assert moment == pytest.approx((motion[1].conj() * force[0] - motion[0].conj() * force[1]).real / 2, rel=3e-3)


def test_a_cone_that_heaves_slowly_gains_the_buoyancy_of_its_flare():
    # Its volume is π(d - z)³/3, whose mean exceeds that at rest by πd·|z|²/2.
    cone = {"name": "cone", "shape": {"kind": "revolved", "profile": [[0, -2], [3, 1]]}, "dofs": ["Heave"]}
    database = solved(np.inf, [0.05], body=[cone], drift={})
    lift = 0.05**2 * database["motion_motion_drift"].sel(component="Heave").item().real
    assert lift == pytest.approx(WEIGHT * pi * 2 / 2, rel=2e-3)


def test_a_pile_that_slides_on_the_seabed_is_not_lifted():
    at = solved(6, [1.3], body=[cylinder(2, 6, dofs=["Surge"])], drift={})["motion_drift"]
    assert abs(at.sel(component="Heave")).max() < 1e-3 * abs(at.sel(component="Surge")).max()


def test_a_hull_that_no_surface_fits_is_not_known_and_the_others_are():
    log = {"name": "log", "shape": {"kind": "horizontal_cylinder", "radius": 1, "length": 3}, "position": [0, 0, -1]}
    with pytest.warns(bem.AccuracyWarning, match="body 'log': no control surface fits it.*tangent"):
        database = solved(9, [1.0], body=[log, box("float", 9)], drift={}, mesh=THIRD)
    assert database["drift_known"].values.tolist() == [False, True]


def test_surfaces_that_would_not_fit_in_memory_are_refused_before_any_solution(monkeypatch):
    monkeypatch.setattr(memory_limits, "memory_limit", lambda: 100e6)
    case = {"body": [box("float", 0)], "mesh": {"order": 3}, "waves": {"omegas": [1], "directions": list(range(360))}}
    panel_model(bem.Case(**case)).statics()
    with pytest.raises(bem.InputError, match="control surfaces would need"):
        panel_model(bem.Case(**case, drift={}))


def test_the_error_of_a_box_allows_for_its_corners():
    coarse, fine = (solved(12, [2.2], [30], body=[box("barge", 0)], drift={}, mesh={"order": each}) for each in (3, 7))
    miss = abs(coarse["excitation_drift"] - fine["excitation_drift"])
    assert (miss < coarse["excitation_drift_error"]).sel(component="Heave").all()


def test_an_extrapolated_drift_is_within_its_error():
    case = {"body": [cylinder(3, 2, dofs=[])], "drift": {}}
    panels = solved(9, [1.4], [35], mesh={"order": 1, "extrapolate": True}, **case)
    miss = abs(panels["excitation_drift"] - solved(9, [1.4], [35], **case)["excitation_drift"])
    assert (miss < panels["excitation_drift_error"]).all()


def test_rigid_motions_that_are_given_as_modes_have_the_same_drift():
    modes = [{"name": "slide", "displacement": ["1", "0", "0"]}, {"name": "tilt", "displacement": ["z", "0", "-x"]}]
    keys = {"rotation_center": [0, 0, 0]}
    rigid = solved(12, [1.2], body=[cylinder(3, 2, dofs=["Surge", "Pitch"], **keys)], drift={}, mesh=THIRD)
    given_so = solved(12, [1.2], body=[cylinder(3, 2, dofs=[], mode=modes, **keys)], drift={}, mesh=THIRD)
    for name in ("motion_drift", "motion_motion_drift"):
        assert abs(given_so[name].values - rigid[name].values).max() < 3e-3 * abs(rigid[name]).max()


@pytest.mark.parametrize(
    "bodies",
    [
        [box("fore", -2.1, dofs=["Pitch"]), box("aft", 2.1)],
        [
            cylinder(2, 1, dofs=["Heave"]),
            {"name": "ball", "shape": {"kind": "sphere", "radius": 1}, "position": [0.5, 0, -3]},
        ],
        [tube(1.6, 3, 1, chamber=[{"name": "bore", "at": [1.3, 0]}]), cylinder(1, 3, dofs=["Surge"])],
    ],
    ids=["across a narrow gap", "one over the other", "one in the chamber of the other"],
)
def test_the_loads_do_not_depend_on_where_the_surface_is(bodies, monkeypatch):
    near = solved(8, [1.5], [25], body=bodies, drift={}, mesh=THIRD)
    monkeypatch.setattr(control_volumes, "_MARGIN", 0.6)
    far = solved(8, [1.5], [25], body=bodies, drift={}, mesh=THIRD)
    assert near["drift_known"].all()
    for name in (name for name in near.data_vars if name.endswith("_drift")):
        assert 0 < abs(near[name] - far[name]).max() < 5e-3 * abs(near[name]).max()


def test_planes_of_symmetry_change_nothing():
    pair = [
        tube(1.5, 2, 1, position=[0, y, 0], dofs=["Heave"], name=name, chamber=[{"name": name, "at": [0, y]}])
        for name, y in (("port", 4), ("starboard", -4))
    ]
    halved, whole = (
        solved(9, [1.2], [30], body=pair, drift={}, mesh=THIRD | {"symmetry": each}) for each in (True, False)
    )
    for name in (name for name in whole.data_vars if name.endswith("_drift")):
        assert abs(halved[name] - whole[name]).max() < 5e-3 * abs(whole[name]).max()


def test_bodies_that_touch_have_no_surface_between_them():
    bodies = [box("fore", -2), box("aft", 2), cylinder(1, 1, position=[0, 6, 0], dofs=[])]
    database = solved(9, [0, 1.5, np.inf], body=bodies, drift={}, mesh={"order": 1})
    assert database["drift_known"].values.tolist() == [False, False, True]
    assert (abs(database["excitation_drift"]).max(["component", "wave_direction"]) > 0).values.tolist() == [
        [False] * 3,
        [False, False, True],
        [False] * 3,
    ]


def test_drift_is_judged_by_the_tolerance():
    case = bem.Case(waves={"omegas": [1.0, 2.0]}, body=[cylinder(3, 2, dofs=[])], drift={})
    database = bem.solve(case)
    largest = database["excitation_drift_error"].sel(component="Surge").max() / abs(database["excitation_drift"]).max()
    assert 0 < largest <= database.estimated_error < 0.01


@settings(max_examples=12, phases=[Phase.generate])
@given(
    rings=st.lists(st.tuples(st.floats(0.2, 1.7), st.floats(0.02, 0.9), st.floats(0, pi)), min_size=1, max_size=3),
    size=st.floats(1, 20),
)
def test_tiles_cover_the_water_round_and_within_any_tubes(rings, size):
    curves = []
    solid = 0.0
    for place, (radius, wall, turn) in enumerate(rings):
        solid += pi * radius**2 * (1 - (1 - wall) ** 2)
        arcs = np.exp(0.5j * pi * (np.arange(4)[:, None] + KNOTS))
        curves += [4 * place + radius * arcs, 4 * place + radius * (1 - wall) * arcs * np.exp(1j * turn)]
    plan = shapely.box(-2, -2, 10, 3)
    hull = np.concatenate(curves)
    nets = tiles_of(plan, np.zeros(len(borders(plan)), dtype=bool), hull, np.zeros(len(hull), dtype=bool), size).nets
    nodes, weights = np.polynomial.legendre.leggauss(7)
    _, along_u, along_v = Patches.of(np.stack([nets.real, nets.imag, 0 * nets.real], -1)).at(*[(nodes + 1) / 2] * 2)
    stretch = np.cross(along_u, along_v)[..., 2]
    assert stretch.min() > 0
    assert (stretch @ weights @ weights).sum() / 4 == pytest.approx(plan.area - solid, abs=1e-3)
