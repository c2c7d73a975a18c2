"""Generalised modes in other programs' files, beside pistons and other bodies, with matrices that have no symmetry."""

import shutil
import warnings

import h5py
import numpy as np
import pytest

import bem
from bem import AccuracyWarning, InputError
from bem.database import compare, export, open_database, piston_modes, save_database
from bem.database.schema import RIGID_DOFS, STRUCTURE, with_variables

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

RHO, G = 1010.0, 9.8
STATICS = ("hydrostatic_stiffness", "inertia_matrix", *STRUCTURE)


def with_structure(database):
    """Each body's statics act on itself alone, and its structure only where a generalised mode takes part."""
    owners, _, names = np.array([label.rpartition("__") for label in database["radiating_dof"].values]).T
    own = owners[:, None] == owners
    flexible = ~np.isin(names, RIGID_DOFS)
    stiffness, damping = np.random.default_rng(2).uniform(2e3, 1e4, (2, *own.shape)) * own
    matrices = {name: database[name].values * own for name in STATICS[:2]}
    matrices["structural_stiffness"] = stiffness * (flexible[:, None] | flexible)
    matrices["structural_damping"] = damping * np.outer(flexible, flexible)
    return with_variables(database, matrices | {"center_of_mass": database["rotation_center"].values})


@pytest.fixture(scope="module")
def flexible(made_up):
    """A raft's modes are 1 to 8, a column's 9 to 15, and a piston's 16 to 21."""
    return with_structure(made_up({"raft": (*RIGID_DOFS, "hog", "twist"), "column": ("surge",)}, ["air"]))


PLACES = np.array([*range(8), 14, 17])


def test_wamit_numbers_each_bodys_modes_before_the_next_body(flexible, tmp_path):
    with pytest.warns(AccuracyWarning, match="HydroDyn takes generalised modes only on a lone body"):
        export(flexible, "wamit", tmp_path)
    force, motion = (np.loadtxt(tmp_path / f"wamit.{number}").reshape(3, 2, 10, 7) for number in (3, 4))
    np.testing.assert_array_equal(force[0, 0, :, 2], PLACES + 1)
    pistons = piston_modes(flexible).isel(omega=np.s_[1:-1])
    stiffness = np.loadtxt(tmp_path / "wamit.hst")[:, 2].reshape(21, 21)[np.ix_(PLACES, PLACES)]
    np.testing.assert_allclose(stiffness * RHO * G, pistons["hydrostatic_stiffness"], rtol=1e-6)

    w = pistons["omega"].values[:, None, None]
    mass = pistons["inertia_matrix"].values + pistons["added_mass"].values
    damping = pistons["structural_damping"].values + pistons["radiation_damping"].values
    matrix = stiffness * RHO * G + pistons["structural_stiffness"].values - w**2 * mass + 1j * w * damping
    loads = np.einsum("wij,wdj->wdi", matrix, motion[..., 5:] @ [1, 1j])
    np.testing.assert_allclose(loads, force[..., 5:] @ [1, 1j] * RHO * G, rtol=1e-3)


def test_wec_sim_gets_the_whole_stiffness_from_the_blocks_that_it_takes(flexible, tmp_path):
    with pytest.warns(AccuracyWarning) as caught:
        (path,) = export(flexible, "bemio", tmp_path)
    said = " ".join(str(each.message) for each in caught)
    assert "couples raft__hog with raft__Surge" in said
    assert "stop at the modes of 'column'" in said
    with h5py.File(path) as file:
        assert [file[f"body{n}/properties/dof_start"][0, 0] for n in (1, 2, 3)] == [1, 9, 16]
        assert file["body2/properties/mass"].shape == (7, 21, 1)
        mass, damping, stiffness = (
            file[f"body1/properties/{n}"][6:8, 6:8, 0] for n in ("mass", "damping", "stiffness")
        )
        restoring = file["body1/hydro_coeffs/linear_restoring_stiffness"][..., 0] * RHO * G
    restoring[6:, 6:] += stiffness
    np.testing.assert_allclose(
        restoring, (flexible["hydrostatic_stiffness"] + flexible["structural_stiffness"])[:8, :8]
    )
    np.testing.assert_allclose(mass, flexible["inertia_matrix"][6:8, 6:8])
    np.testing.assert_allclose(damping, flexible["structural_damping"][6:8, 6:8])


@pytest.mark.parametrize("format", ["wamit", "bemio", "capytaine", "wecopttool"])
def test_an_export_opens_with_the_same_modes_and_structure(flexible, format, tmp_path):
    back = open_database(export(flexible, format, tmp_path)[0]).sel(omega=[0.5, 1.0, 1.5])
    pistons = piston_modes(flexible).sel(omega=[0.5, 1.0, 1.5])
    assert back["radiating_dof"].values.tolist() == pistons["radiating_dof"].values.tolist()
    for name in ("added_mass", "excitation_force", "inertia_matrix", "structural_damping"):
        np.testing.assert_allclose(back[name], pistons[name], rtol=2e-5, err_msg=name)
    ours, theirs = (each["hydrostatic_stiffness"] + each["structural_stiffness"] for each in (back, pistons))
    np.testing.assert_allclose(ours, theirs, rtol=2e-5)


def test_other_formats_say_what_becomes_of_the_structure(flexible, tmp_path):
    with pytest.raises(InputError, match="cannot describe the mode 'hog'"):
        export(flexible, "nemoh", tmp_path)
    with pytest.warns(UserWarning, match="`structural_stiffness` and `structural_damping`.*do not look for"):
        export(flexible, "capytaine", tmp_path)
    export(flexible, "csv", tmp_path)
    row = (tmp_path / "structural_stiffness.csv").read_text().splitlines()[1 + 6 * 9 + 4].split(",")
    assert row == ['"raft__hog"', '"raft__Pitch"', str(flexible["structural_stiffness"].values[6, 4]), '"N"']


def test_a_comparison_sees_another_structure(flexible):
    stiffer = flexible.assign(structural_stiffness=2 * flexible["structural_stiffness"])
    assert {each.variable for each in compare(stiffer, flexible) if each.percent > 1} == {"structural_stiffness"}


def test_a_mode_that_is_named_like_a_rigid_dof_is_not_taken_for_it(made_up):
    database = with_structure(made_up({"raft": ("Surge", "Pitch", "pitch", "heave")}, []))

    def stroke_units(dof):
        case = bem.Case(waves={"omegas": [1.0]}, pto=[{"kind": "linear", "dof": dof, "damping": 1e3}])
        return bem.respond(database, case)["stroke_units"].item()

    assert [stroke_units(dof) for dof in ("pitch", "Pitch", "raft__Pitch")] == ["m", "rad", "rad"]
    with pytest.raises(InputError, match=r"unknown dof 'Heave'\. Did you mean 'heave'"):
        stroke_units("Heave")


def test_only_a_file_with_modes_or_drift_has_the_third_version(flexible, one_body, tmp_path):
    drifting = with_variables(one_body, {"drift_known": [True]})
    rigid = flexible.isel(influenced_dof=range(6), radiating_dof=range(6))
    for database, version in ((one_body, 1), (flexible, 3), (drifting, 3), (rigid, 1)):
        save_database(database, tmp_path / "saved.nc")
        assert open_database(tmp_path / "saved.nc").attrs["format_version"] == version


@pytest.mark.parametrize(
    ("files", "rigid", "count"),
    [
        ("wamit_beam_barge/test16.out", ["Surge", "Heave", "Pitch"], 8),
        ("wamit_bending_column/test08.out", [], 4),
        ("wamit_elastic_barge/barge.[13h]*", RIGID_DOFS, 4),
    ],
)
def test_wamits_own_runs_are_of_one_body_even_without_their_inputs(reference_data, tmp_path, files, rigid, count):
    for path in (reference_data / "cases").glob(files):
        shutil.copy(path, tmp_path)
    for folder in (tmp_path, reference_data / "cases" / files.partition("/")[0]):
        with warnings.catch_warnings(action="ignore"):
            database = open_database(min(folder.glob(files.partition("/")[2])), density=1000)
        assert database["radiating_dof"].values.tolist() == [*rigid, *(f"Mode{7 + n}" for n in range(count))]
    if "elastic" in files:
        stiffness = database["hydrostatic_stiffness"].values / (1000 * 9.81)
        np.testing.assert_allclose(stiffness[[7, 4, 7, 0], [4, 7, 0, 7]], [470.49, 220.49, -100, 0])
