"""What users rely on stays. Never edit or rewrite the kept files to make these pass."""

import json
from pathlib import Path

import numpy as np
import pytest

import bem
from bem.database.schema import FORMAT_VERSION
from tests.promises.surface import PROMISED, broken, signature_lines, surface

HERE = Path(__file__).parent
each_version = pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))


def test_nothing_public_is_removed_or_changed():
    assert broken({*PROMISED.read_text(encoding="utf-8").splitlines()}, surface()) == []


@pytest.mark.parametrize(
    ("later", "kept"),
    [
        (lambda a, b=1, c=2, *, d=3: None, True),
        (lambda a, b=1, *, c: None, False),
        (lambda a, c=2, b=1: None, False),
        (lambda a, *, b=1: None, False),
        (lambda a, b=2: None, False),
        (lambda z, b=1: None, False),
    ],
)
def test_only_additions_keep_a_promise(later, kept):
    assert (not broken({*signature_lines("f", lambda a, b=1: None)}, {*signature_lines("f", later)})) == kept


@pytest.mark.parametrize(("now", "kept"), [("a", True), ("", True), ("a, y, z", False), ("z", False)])
def test_a_required_key_may_become_optional(now, kept):
    assert (not broken({"[table] requires (a, y)"}, {f"[table] requires ({now})"})) == kept


@pytest.mark.parametrize(("before", "kept"), [("a", True), ("", False)])
def test_only_a_required_key_may_gain_a_default(before, kept):
    promised = {f"[table] requires ({before})", "[table] a"}
    assert (not broken(promised, {"[table] requires ()", "[table] a = 0"})) == kept


@each_version
def test_a_database_of_each_version_opens_whole(version):
    """Beside each file is a record, made before it was saved, of each variable's dimensions and of its values:
    labels in full, and numbers as the sum of their finite ones, each times its place."""
    database = bem.open_database(HERE / f"version_{version}.nc")
    for name, (dims, expected) in json.loads((HERE / f"version_{version}.json").read_text())["variables"].items():
        values = database[name].values.ravel()
        assert list(database[name].dims) == dims, name
        if values.dtype.kind in "UO":
            assert values.tolist() == expected, name
        else:
            total = np.where(np.isfinite(values), values, 0) @ np.arange(1, values.size + 1)
            assert total == pytest.approx(complex(*expected), rel=1e-6, abs=1e-30), name


@each_version
@pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
def test_its_case_still_loads_and_gives_the_same_power(version):
    database = bem.open_database(HERE / f"version_{version}.nc")
    response = bem.respond(database, bem.Case(**json.loads(database.attrs["case"])))
    expected = json.loads((HERE / f"version_{version}.json").read_text())["power"]
    np.testing.assert_allclose(response["power"].values.ravel(), expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
def test_the_kept_coefficients_still_give_the_same_drift():
    database = bem.open_database(HERE / "version_3.nc")
    response = bem.respond(database, bem.Case(**json.loads(database.attrs["case"])))
    expected = json.loads((HERE / "version_3.json").read_text())["mean_drift"]
    np.testing.assert_allclose(response["mean_drift"].values.ravel(), expected, rtol=1e-6, atol=1e-6)
    assert database.attrs["format_version"] == response.attrs["format_version"] == 3
