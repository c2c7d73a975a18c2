import subprocess
import sys

import numpy as np
import pytest
import xarray as xr

from bem import InputError
from bem.database import export, open_database, save_database
from bem.database.schema import FORMAT_VERSION


@pytest.fixture
def saved(made_up, tmp_path):
    database = made_up({"bouée": ("Heave", "Pitch")}, ["c1", "c 2"], omegas=[0, *np.linspace(0.1, 3, 100), np.inf])
    save_database(database, tmp_path / "hydrodynamics.nc")
    return database, tmp_path / "hydrodynamics.nc"


def test_a_database_comes_back_identical_and_can_be_saved_again(saved):
    database, path = saved
    xr.testing.assert_identical(open_database(path), database)
    part = open_database(path.parent).isel(omega=[1, 2])
    save_database(part, path)
    xr.testing.assert_identical(open_database(path), part)


def test_an_infinite_part_leaves_the_other_alone(tmp_path):
    values = np.array([complex(1, np.inf), 2j])
    save_database(xr.Dataset({"impedance": ("omega", values)}), tmp_path / "a.nc")
    np.testing.assert_array_equal(open_database(tmp_path / "a.nc")["impedance"], values)


@pytest.mark.parametrize("share", [0, 0.001, 0.5, 0.99])
def test_a_file_cut_short_is_refused(saved, share):
    _, path = saved
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content))])
    with pytest.raises(InputError, match=r"hydrodynamics\.nc: .*(cut short|empty)"):
        open_database(path)


def test_one_changed_bit_in_the_numbers_is_noticed(saved):
    database, path = saved
    content = bytearray(path.read_bytes())
    content[content.index(database["added_mass"].values[7].tobytes()) + 6] ^= 1
    path.write_bytes(content)
    with pytest.raises(InputError, match="damaged"):
        open_database(path)


def test_a_newer_format_is_refused(tmp_path):
    xr.Dataset(attrs={"format_version": FORMAT_VERSION + 1}).to_netcdf(tmp_path / "new.nc")
    with pytest.raises(InputError, match="upgrade"):
        open_database(tmp_path / "new.nc")


def test_other_files_are_named_for_what_they_are(tmp_path):
    (tmp_path / "case.toml").write_text("[waves]")
    xr.Dataset({"temperature": ("x", [1.0])}).to_netcdf(tmp_path / "weather.nc")
    save_database(xr.Dataset({"power": ("omega", [1.0])}), tmp_path / "response.nc")
    for name, message in {
        "case.toml": "not a file of coefficients",
        "weather.nc": "holds no added mass",
        "absent.nc": "no such file",
        ".": "folder that holds response.nc, weather.nc",
    }.items():
        with pytest.raises(InputError, match=message):
            open_database(tmp_path / name)
    with pytest.raises(InputError, match="a response, not a database"):
        export(open_database(tmp_path / "response.nc"), "wamit", tmp_path)
    with pytest.raises(InputError, match="Leave out depth"):
        open_database(tmp_path / "response.nc", depth=5)


FULL_DISK = """
import resource, signal, sys
from bem.database import export, open_database, save_database
database = open_database(sys.argv[1] + "/hydrodynamics.nc")
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000))
for format in ("", "wamit", "bemio", "capytaine"):
    try:
        if format:
            export(database, format, sys.argv[1] + "/new/folder")
        else:
            save_database(database, sys.argv[1] + "/hydrodynamics.nc")
    except OSError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="a limit on file size stands in for the full disk")
def test_a_full_disk_leaves_the_earlier_file_and_nothing_else(saved):
    database, path = saved
    save_database(database.assign(center_of_mass=database["rotation_center"]), path)
    before = path.read_bytes()
    done = subprocess.run([sys.executable, "-c", FULL_DISK, str(path.parent)], capture_output=True, text=True)
    assert (done.returncode, len(done.stdout.splitlines())) == (0, 4), done.stderr
    assert "disk full" in done.stdout
    assert list(path.parent.iterdir()) == [path]
    assert path.read_bytes() == before
