"""A database that holds estimates of its errors, through the checks, the operations and the exports."""

import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

from bem.cli import app
from bem.database import compare, export, froude_scale, move_rotation_center, open_database, save_database
from bem.database.checks import ESTIMATE, check_database
from bem.database.exporting import FORMATS
from bem.database.schema import RIGID_DOFS
from bem.database.tide_levels import stacked
from validation import databases

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def estimated(database, error=0.004):
    errors = databases.with_errors(database, database.map(lambda each: 1.002 * each if "omega" in each.dims else each))
    return errors.assign_attrs(tolerance=0.01, estimated_error=error, order=3, nodes=576)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("chambers", [(), ("well",)])
def test_errors_change_no_export_but_for_their_own_tables(made_up, format, chambers, tmp_path):
    plain = made_up({"hull": RIGID_DOFS}, chambers)
    without = export(plain, format, tmp_path / "plain")
    written = export(estimated(plain).transpose(), format, tmp_path / "estimated")
    more = {path.name for path in written} - {path.name for path in without}
    assert all(name.endswith("_error.csv") for name in more)
    assert bool(more) == (format == "csv")
    for path in without:
        own = tmp_path / "estimated" / path.relative_to(tmp_path / "plain")
        if path.suffix in (".nc", ".h5"):
            xr.testing.assert_equal(open_database(own), open_database(path))
        else:
            assert own.read_bytes() == path.read_bytes()
    if more:
        header = (tmp_path / "plain" / "added_mass.csv").read_text().splitlines()[0]
        assert (tmp_path / "estimated" / "added_mass_error.csv").read_text().splitlines()[0] == header


@pytest.mark.parametrize(("error", "status"), [(0.012, 0), (0.05, 1)])
def test_an_estimate_far_over_its_tolerance_is_poor(error, status, tmp_path):
    save_database(estimated(databases.tube(), error), tmp_path / "tube.nc")
    result = CliRunner().invoke(app, ["check", str(tmp_path / "tube.nc")])
    assert result.exit_code == status
    assert ESTIMATE in result.output


def test_the_estimate_outlasts_operations_and_is_the_worst_of_a_tide(one_body):
    database = estimated(one_body, 0.05)
    tidal = stacked([estimated(one_body), database], [0.0, 1.0])
    for each in (froude_scale(database, 2), move_rotation_center(database, [0, 0, -1]), tidal):
        assert [check.value for check in check_database(each) if check.name == ESTIMATE] == [5]
    assert not any(each.percent for each in compare(database, one_body))


def test_frequencies_that_have_no_estimate_are_no_fault(tmp_path):
    tube = databases.tube()
    joined = xr.concat([estimated(tube.isel(omega=slice(9))), tube.isel(omega=slice(9, None))], "omega", "minimal")
    assert np.isnan(joined["excitation_flux_error"]).any()
    assert check_database(joined)[0].passed
    assert export(joined, "capytaine", tmp_path)
