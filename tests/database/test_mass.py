"""Which of a case and a database gives mass and inertia. The reference is always a fresh solve of the same case."""

import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import bem
from bem.case.statics import with_statics
from bem.database import export

SHAPE = {"kind": "box", "length": 12, "width": 8, "draft": 2}
SOLVED = {"mass": 1.9e5, "center_of_mass": [0.3, 0.1, -0.5], "inertia": [1e6, 6e6, 6.5e6]}
MATRICES = ("inertia_matrix", "hydrostatic_stiffness")

# These bodies are given any mass, whether it would float or not.
pytestmark = pytest.mark.filterwarnings("error::bem.AccuracyWarning", "ignore:.*It is solved (as|where) it is drawn")


def case(**keys):
    body = {"name": "b", "shape": SHAPE, "rotation_center": [0, 0, 0.4]} | keys
    return bem.Case(water={"depth": 30}, waves={"omegas": [1.2]}, mesh={"refinement": 0.3, "order": 1}, body=[body])


@pytest.fixture(scope="module")
def own():
    return bem.solve(case(**SOLVED))


@pytest.fixture(scope="module")
def imported(own, tmp_path_factory):
    with warnings.catch_warnings(action="ignore"):
        return bem.open_database(export(own, "capytaine", tmp_path_factory.mktemp("capytaine"))[0])


def assert_same_statics(ours, theirs):
    for name in MATRICES:
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-7 * float(abs(theirs[name]).max()), err_msg=name)


changes = st.fixed_dictionaries(
    {},
    optional={
        "mass": st.floats(1e5, 3e5),
        "center_of_mass": st.tuples(*[st.floats(-1, 1)] * 3),
        "inertia": st.tuples(*[st.floats(2e6, 3e6)] * 3),
    },
)


@given(changes, st.sampled_from([(), ("center_of_mass",), ("mass", "center_of_mass", "disp_mass")]))
def test_only_the_keys_that_are_given_replace_an_imported_files(imported, changed, unsaid):
    got = with_statics(imported.drop_vars(unsaid), case(**changed))
    assert_same_statics(got, bem.solve(case(**SOLVED | changed)))


@pytest.mark.parametrize("unsaid", [(), ("center_of_mass",), ("mass", "center_of_mass")])
def test_restating_an_imported_mass_changes_nothing(imported, unsaid):
    few = imported.drop_vars(unsaid).sel(influenced_dof=["Heave", "Pitch"], radiating_dof=["Heave", "Pitch"])
    assert_same_statics(with_statics(few, case(mass=SOLVED["mass"])), few)
    motions = [bem.respond(few, each).motion for each in (case(), case(mass=SOLVED["mass"]))]
    np.testing.assert_allclose(*motions)


def test_a_generalised_mode_keeps_its_inertia_and_stiffness(imported):
    names = [*imported.radiating_dof.values[:4], "Bend", "Yaw"]
    flexible = imported.assign_coords(influenced_dof=names, radiating_dof=names)
    got = with_statics(flexible, case(mass=1e5, inertia=[1e6] * 3))
    for name in MATRICES:
        np.testing.assert_array_equal(got[name].sel(radiating_dof="Bend"), flexible[name].sel(radiating_dof="Bend"))
    assert got.inertia_matrix.values[0, 0] == pytest.approx(1e5)


def test_a_dof_with_no_inertia_gets_the_hulls_and_the_others_keep_the_files(imported):
    yawless = imported.inertia_matrix.copy()
    yawless[5], yawless[:, 5] = 0, 0
    got = with_statics(imported.assign(inertia_matrix=yawless), case()).inertia_matrix.values
    np.testing.assert_allclose(got[:5, :5], imported.inertia_matrix[:5, :5], atol=1e-3)
    assert got[5, 5] == pytest.approx(1.9e5 * ((12**2 + 8**2) / 12 + 0.3**2 + 0.1**2))


def test_one_body_of_a_file_can_be_given_a_mass_alone(tmp_path):
    bodies = [
        {"name": name, "shape": SHAPE, "position": [x, 0, 0], "dofs": ["Heave"]} for name, x in (("a", 0), ("b", 40))
    ]
    tables = {"waves": {"omegas": [1.2]}, "mesh": {"refinement": 0.3}}
    database = bem.solve(bem.Case(**tables, body=bodies)).assign_attrs(source="two.nc")
    got = with_statics(database, bem.Case(**tables, body=[bodies[1] | {"mass": 1e5}]))
    np.testing.assert_allclose(np.diag(got.inertia_matrix), [1025 * 12 * 8 * 2, 1e5])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("mass", 2e5),
        ("center_of_mass", [0, 0, -1]),
        ("inertia", [1e6, 3e6, 6.5e6]),
        ("rotation_center", [0, 0, 0]),
        ("rotation_center", None),
        ("inertia", None),
        ("mass", None),
    ],
)
def test_our_own_database_wins_and_says_so(own, key, value):
    with pytest.warns(bem.AccuracyWarning, match=f"solved with another `{key}`, which is the one used"):
        got = with_statics(own, case(**SOLVED | {key: value}))
    assert_same_statics(got, own)


def test_the_case_that_was_solved_raises_no_alarm(own):
    assert with_statics(own, case(**SOLVED)) is own
    assert with_statics(own, case(**SOLVED, dofs=["Pitch"])).radiating_dof.values.tolist() == ["Pitch"]
    picked = own.sel(influenced_dof=["Heave"], radiating_dof=["Heave"])
    assert with_statics(picked, case(**SOLVED)) is picked
    assert with_statics(own.assign_attrs(case="my notes"), case(**SOLVED)).equals(own)


def test_extra_dimensions_are_kept(own, imported):
    stiffer = imported.hydrostatic_stiffness * xr.DataArray([1, 1.1], dims="design")
    assert bem.respond(imported.assign(hydrostatic_stiffness=stiffer), case()).sizes["design"] == 2
    assert with_statics(xr.concat([own, own], "design", data_vars="all"), case(**SOLVED)).sizes["design"] == 2


@pytest.mark.parametrize("keys", [{"mass": 1.5e5}, {"inertia": [1e6, 3e6, 3e6]}])
def test_each_design_of_an_imported_file_takes_the_cases_keys(imported, keys):
    scale = xr.DataArray([1, 1.1], {"design": ["soft", "stiff"]})
    designs = imported.assign(hydrostatic_stiffness=imported.hydrostatic_stiffness * scale)
    together = bem.respond(designs, case(**keys)).motion
    for name in ("soft", "stiff"):
        alone = bem.respond(designs.sel(design=name, drop=True), case(**keys)).motion
        np.testing.assert_allclose(together.sel(design=name), alone, atol=1e-9)


def test_unlabelled_designs_that_come_out_equal_stay_apart_and_warn_once(imported):
    few = imported.sel(influenced_dof=["Heave"], radiating_dof=["Heave"])
    designs = xr.concat([few, few], "design", data_vars=["hydrostatic_stiffness"])
    with pytest.warns(bem.AccuracyWarning, match="has no Yaw") as said:
        assert bem.respond(designs, case(mass=1.5e5, dofs=["Heave", "Yaw"])).motion.sizes["design"] == 2
    assert sum("has no Yaw" in str(each.message) for each in said) == 1


def test_rounding_and_a_default_left_unsaid_raise_no_alarm(own):
    assert with_statics(own, case(**SOLVED | {"mass": 1.9e5 + 1e-9}, rotation_center=[0, 0, 0.7 - 0.3])) is own
    centered = bem.solve(case(rotation_center=[0, 0, 0]))
    assert with_statics(centered, case(rotation_center=None)) is centered


def test_a_database_that_keeps_no_case_is_compared_by_value(own):
    with pytest.warns(bem.AccuracyWarning, match="solved with another `inertia`"):
        with_statics(own.drop_attrs(deep=False), case(**SOLVED | {"inertia": [1e6, 3e6, 6.5e6]}))


@pytest.mark.parametrize(("key", "unsaid"), [("mass", ["center_of_mass"]), ("center_of_mass", []), ("inertia", [])])
def test_a_restated_key_takes_nothing_from_the_cases_hull(imported, key, unsaid):
    stand_in = case(shape={"kind": "sphere", "radius": 1}, **{key: SOLVED[key]})
    assert_same_statics(with_statics(imported.drop_vars(unsaid), stand_in), imported)


@pytest.mark.parametrize("solved", [["Heave"], []])
@pytest.mark.parametrize("keys", [{"dofs": ["Surge", "Heave"]}, {}])
def test_a_dof_that_was_not_solved_is_named(solved, keys):
    with pytest.warns(bem.AccuracyWarning, match="the database has no Surge"):
        with_statics(bem.solve(case(dofs=solved)), case(**keys))
