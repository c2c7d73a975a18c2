"""The examples are designs that could work: no headline figure is past a lip, a roof or breaking, or only a bound."""

import numpy as np
import pytest

import bem
from bem.examples import EXAMPLES
from bem.response.verdicts import as_shown, headline_bases, verdict
from validation.machines import example

# The others have no lip or roof, and waves far from breaking.
WITH_CHAMBERS = [name for name, path in EXAMPLES.items() if ".chamber]]" in path.read_text(encoding="utf-8")]
FREQUENCIES = 10


def coarse(name):
    """The example over its whole band, but roughly. Each has room to spare within the limits."""
    tables = example(name)
    tables.pop("field", None)
    tables["mesh"] = {"refinement": 0.3, "order": 1}
    tables["waves"]["omegas"]["count"] = FREQUENCIES
    tables.get("breakwater", {}).pop("method", None)
    return bem.Case(**tables)


@pytest.mark.parametrize("name", WITH_CHAMBERS)
@pytest.mark.filterwarnings("ignore::bem.AccuracyWarning")
def test_every_headline_is_valid_and_allows_for_losses(name):
    case = coarse(name)
    database = bem.solve(case)
    response = bem.respond(database, case)
    assert response.sizes["loss"] >= response.sizes["chamber"]
    assert np.isfinite(response["lip_ratio"]).all()
    assert np.isfinite(response["roof_ratio"]).all()
    for result in [response, bem.place(case)] if case.placement else [response]:
        verdicts = {basis: verdict(as_shown(result), basis) for basis in headline_bases(result)}
        assert any(verdicts.values())
        assert [basis for basis, found in verdicts.items() if found and found.invalid] == []
