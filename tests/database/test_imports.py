"""Reading WAMIT's, HAMS's and Capytaine's results."""

import shutil
import warnings

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

from bem import AccuracyWarning, InputError
from bem.database import export, open_database
from bem.database.checks import check_database
from bem.errors import RepairWarning

# Surge and pitch with ULEN = 2 m, at ω = 0, ∞, 1 and 2 rad/s. The second frequency has twice the first's numbers.
RUN = {
    "hull.1": """ WAMIT Numeric Output -- Filename  hull.1
 -1.000000E+00     1     1  9.000000E+00
 -1.000000E+00     5     5  8.000000E+00
  0.000000E+00     1     1  7.000000E-01
  0.000000E+00     5     5  6.000000E-01
  6.283185E+00     1     1  1.000000E+00  5.000000E+00
  6.283185E+00     1     5 -2.000000E+00 -6.000000E+00
  6.283185E+00     5     1  3.000000E+00  7.000000E+00
  6.283185E+00     5     5  4.000000E+00  8.000000E+00
  3.141593E+00     1     1  2.000000E+00  1.000000E+01
  3.141593E+00     1     5 -4.000000E+00 -1.200000E+01
  3.141593E+00     5     1  6.000000E+00  1.400000E+01
  3.141593E+00     5     5  8.000000E+00  1.600000E+01
""",
    "hull.3": """  6.283185E+00  3.000000E+01     1  1.000000E+00  9.000000E+01  0.000000E+00  1.000000E+00
  6.283185E+00  3.000000E+01     5  5.000000E+00  5.313010E+01  3.000000E+00  4.000000E+00
  3.141593E+00  3.000000E+01     1  2.000000E+00  9.000000E+01  0.000000E+00  2.000000E+00
  3.141593E+00  3.000000E+01     5  1.000000E+01  5.313010E+01  6.000000E+00  8.000000E+00
""",
    "hull.hst": "1 1 0.0\n1 5 1.0\n5 1 0.0\n5 5 2.0\n",
    "hull.pot": "2 mode title\n40. HBOT\n0 0\n2\n6.283185\n3.141593\n1\n30.\n1\nbuoy.gdf\n1. 2. -3. 0.\n1 0 0 0 1 0\n",
    "hull.cfg": " NUMHDR=1\n",
    "buoy.GDF": "title\n2. 10. ULEN GRAV\n",
}


def write_run(folder, changes=(), encoding="utf-8"):
    for name, text in (RUN | dict(changes)).items():
        if text is not None:
            (folder / name).write_text(text, encoding=encoding)
    return folder / "hull.1"


def test_wamit_numbers_get_their_units_signs_and_places(tmp_path):
    database = open_database(write_run(tmp_path).with_suffix(".hst"), density=1000)
    assert database["omega"].values.tolist() == [0, 1, 2, np.inf]
    assert (database["water_depth"], database["g"], database["body"].item()) == (40, 10, "buoy")
    assert database["radiating_dof"].values.tolist() == ["Surge", "Pitch"]
    np.testing.assert_allclose(database["added_mass"][:, 0, 0], [72e3, 8e3, 16e3, 5.6e3])
    np.testing.assert_allclose(database["added_mass"][1], [[8e3, -32e3], [48e3, 128e3]])
    np.testing.assert_allclose(database["radiation_damping"][2], [[160e3, -384e3], [448e3, 1024e3]])
    np.testing.assert_allclose(database["excitation_force"][1, 0], [-40e3j, 240e3 - 320e3j])
    np.testing.assert_allclose(database["hydrostatic_stiffness"], [[0, 80e3], [0, 320e3]])
    np.testing.assert_allclose(database["wave_direction"], [np.pi / 6])
    np.testing.assert_allclose(database["rotation_center"], [[1, 2, -3]])


@pytest.mark.parametrize("code", [2, 3, 4])
def test_the_configuration_says_what_the_first_column_is(tmp_path, code):
    run = {"hull.cfg": f"IPERIN=1\n iperout = {code} (comment)\n", "hull.pot": RUN["hull.pot"].replace("40.", "0.5")}
    value = np.array([3.141593, 6.283185])
    expected = {2: value, 3: np.sqrt(10 * value / 2), 4: np.sqrt(10 * value / 2 * np.tanh(value / 4))}[code]
    database = open_database(write_run(tmp_path, run))
    np.testing.assert_allclose(database["omega"], [0, *expected, np.inf])
    assert database["added_mass"][0, 0, 0] > database["added_mass"][-1, 0, 0]


def test_what_the_files_do_not_say_is_assumed_aloud_or_given(tmp_path):
    path = write_run(tmp_path, dict.fromkeys(["hull.pot", "hull.cfg"]))
    with pytest.warns(AccuracyWarning, match="period, that ULEN is 1 m, that the water is deep.*--length-scale"):
        assert open_database(path)["added_mass"][1, 0, 0] == 1025
    with warnings.catch_warnings(action="error"):
        database = open_database(path, depth=12, gravity=9.8, length_scale=3, first_column="period")
    assert (database["added_mass"][1, 0, 0], database["water_depth"]) == (27 * 1025, 12)
    for options in ({"depth": -1}, {"density": np.nan}, {"first_column": "hertz"}):
        with pytest.raises(InputError):
            open_database(path, **options)


def test_a_turned_body_comes_in_global_axes(one_body, tmp_path):
    export(one_body, "wamit", tmp_path)
    (tmp_path / "wamit.toml").unlink()
    (tmp_path / "wamit.pot").write_text("version 6\n-1. 0. 0. 0. 90. HBOT, XBODY\n1 1\n1 1 1 1 1 1\n")
    database = open_database(tmp_path, density=1010, gravity=9.8, length_scale=1, first_column="period")
    # The body's x is the global y, and its y is the global -x.
    expected = one_body["excitation_force"].values[..., [1, 0, 2, 4, 3, 5]] * [-1, 1, 1, -1, 1, 1]
    np.testing.assert_allclose(database["excitation_force"], expected, rtol=1e-5)
    np.testing.assert_allclose(database["added_mass"][:, 0, 1], -one_body["added_mass"][:, 1, 0], rtol=1e-5)


def test_generalised_modes_are_not_taken_for_another_body(tmp_path):
    seventh = {name: RUN[name].replace("     5 ", "     7 ") for name in ("hull.1", "hull.3")}
    path = write_run(tmp_path, seventh | {"hull.hst": "7 7 2.0\n"})
    assert open_database(path, length_scale=1)["radiating_dof"].values.tolist() == ["Surge", "Mode7"]
    with pytest.raises(InputError, match="generalised modes have no known scale"):
        open_database(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_how_the_text_was_saved_changes_nothing(tmp_path, encoding):
    plain = open_database(write_run(tmp_path))
    edited = {
        name: text.replace("E+", "D+").replace("  ", "\t").replace("\n", "\r\n\r\n").replace("title", "bouée")
        for name, text in RUN.items()
    }
    xr.testing.assert_identical(open_database(write_run(tmp_path, edited, encoding)), plain)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("hull.1", "  3.141593E+00     5     5  8.000000E+00  1.600000E+01\n", "", r"hull.1, line 10: .*cut short"),
        ("hull.1", "E+00  1.600000E+01\n", "E+00  1.600", r"hull.1, line 13: .*middle of a number"),
        ("hull.1", "  1.600000E+01\n", "\n", r"hull.1, line 13: expected"),
        ("hull.1", "-2.000000E+00", "*************", r"hull.1, line 7: expected"),
        ("hull.1", "     1     5 -2", "     1   1e9 -2", r"hull.1, line 7: a mode must"),
        ("hull.1", "     1     5 -2", "     1     1 -2", r"hull.1, line 6: a later row"),
        ("hull.3", "3.141593E+00", "3.000000E+00", r"hull.3, line 3: the .1 file does not have"),
        ("hull.3", "     5 ", "     3 ", r"no force in mode 5"),
        ("hull.hst", "5 1 0.0\n5 5 2.0\n", "", r"hull.hst: ends before mode 5"),
        ("hull.pot", "1. 2. -3. 0.", "", r"hull.pot: expected"),
        ("hull.cfg", "NUMHDR=1", "IPEROUT=9", r"hull.cfg: IPEROUT is 9"),
    ],
)
def test_a_damaged_run_is_refused_with_the_place(tmp_path, name, old, new, message):
    with pytest.raises(InputError, match=message):
        open_database(write_run(tmp_path, {name: RUN[name].replace(old, new)}))


def test_a_failed_frequency_is_left_out_aloud(tmp_path):
    with pytest.warns(RepairWarning, match="left out ω = 2 rad/s"):
        database = open_database(write_run(tmp_path, {"hull.1": RUN["hull.1"].replace("1.600000E+01", "NaN")}))
    assert database["omega"].values.tolist() == [0, 1, np.inf]


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.sampled_from(sorted(RUN)), st.floats(0, 1), st.integers(0, 30), st.text("0123456789.-+E naif\n", max_size=6))
def test_no_edit_gives_anything_but_numbers_or_an_input_error(tmp_path_factory, name, where, cut, inserted):
    start = int(where * len(RUN[name]))
    path = write_run(tmp_path_factory.mktemp("run"), {name: RUN[name][:start] + inserted + RUN[name][start + cut :]})
    try:
        database = open_database(path)
    except InputError:
        return
    assert all(np.isfinite(array).all() for array in database.data_vars.values())


def test_wamits_sphere_has_its_known_values_and_satisfies_haskind(reference_data):
    with warnings.catch_warnings(action="error"):
        database = open_database(reference_data / "cases" / "wamit_sphere" / "sphere.1")
    assert (database["water_depth"], database["body"].item()) == (50, "sphere")
    np.testing.assert_allclose(database["disp_mass"], 1025 * 2 / 3 * np.pi * 5**3, rtol=2e-3)
    np.testing.assert_allclose(database["center_of_buoyancy"], [[0, 0, -3 / 8 * 5]], atol=5e-3)
    force = database["excitation_force"].sel(wave_direction=0)
    assert np.angle(force.sel(omega=0.02, influenced_dof="Surge"), deg=True) == pytest.approx(-90, abs=0.01)
    deep = database.sel(omega=1.5, influenced_dof="Heave", radiating_dof="Heave")
    haskind = 1.5**3 * abs(deep["excitation_force"].item()) ** 2 / (2 * 1025 * 9.81**3)
    assert deep["radiation_damping"].item() == pytest.approx(haskind, rel=5e-3)


def test_wamits_two_bodies_keep_their_names_and_centres(reference_data):
    database = open_database(reference_data / "cases" / "wamit_rm3")
    assert database["radiating_dof"].values[[2, 10]].tolist() == ["float__Heave", "spar__Pitch"]
    np.testing.assert_allclose(database["center_of_buoyancy"][:, 2], [-1.292734, -15.603988])
    np.testing.assert_allclose(database["inertia_matrix"][8, 8], 886.687 * 1025, rtol=1e-5)


def test_hams_files_are_read_by_their_control_file(reference_data, tmp_path):
    moonpool = open_database(reference_data / "cases" / "hams_moonpool" / "Buoy.1")
    np.testing.assert_allclose(moonpool["wavenumber"][[1, -2]], [0.1, 3.0], rtol=1e-5)
    np.testing.assert_allclose(moonpool["disp_mass"], 2.352329 * 1025, rtol=1e-4)
    assert all(check.passed for check in check_database(moonpool.isel(omega=np.s_[:8])))

    folder = reference_data / "cases" / "hams_deepcwind"
    platform = open_database(folder / "Buoy.1")
    np.testing.assert_allclose(platform["wavenumber"], [0, 0.5, 1.0, 1.5, np.inf])
    np.testing.assert_allclose(platform["added_mass"][[0, -1], 0, 0], [8560.912 * 1025, 6397.363 * 1025])
    np.testing.assert_allclose(platform["mass"], 1.40179e7)
    with pytest.raises(InputError, match="first column is not the period"):
        open_database(shutil.copy(folder / "Buoy.1", tmp_path))


def capytaine_layout(database):
    """What Capytaine saves when asked for periods: NaN for the limits' forces, and none of our attributes."""
    names = ["added_mass", "radiation_damping", "diffraction_force", "Froude_Krylov_force", "inertia_matrix"]
    dataset = database[names].isel(omega=np.s_[::-1], radiating_dof=np.s_[::-1]).swap_dims(omega="period").drop_attrs()
    for name in names[2:4]:
        force = dataset[name].where(dataset[name] != 0)
        dataset[name] = xr.concat([force.real, force.imag], xr.DataArray(["re", "im"], dims="complex"))
    return dataset.transpose("radiating_dof", ...)


def test_capytaines_file_is_read_by_names_not_positions(three_bodies, tmp_path):
    capytaine_layout(three_bodies).to_netcdf(tmp_path / "run.nc")
    database = open_database(tmp_path / "run.nc")
    assert database["body"].values.tolist() == ["flap", "float"]
    for name in ("added_mass", "radiation_damping", "excitation_force", "inertia_matrix"):
        xr.testing.assert_allclose(database[name], three_bodies[name])


def test_a_capytaine_file_with_one_value_selected_or_with_a_sweep(one_body, tmp_path):
    dataset, path = capytaine_layout(one_body), tmp_path / "run.nc"
    dataset.isel(period=2, wave_direction=1).to_netcdf(path)
    np.testing.assert_allclose(
        open_database(path)["excitation_force"], one_body["excitation_force"].isel(omega=[2], wave_direction=[1])
    )
    dataset.drop_vars("water_depth").expand_dims(water_depth=[10.0, 20.0]).to_netcdf(path)
    with pytest.raises(InputError, match="2 values of `water_depth`"):
        open_database(path)
    dataset.assign_coords(forward_speed=2.0).to_netcdf(path)
    with pytest.raises(InputError, match="forward speed"):
        open_database(path)
