"""A run's answer, as plain text that the terminal and the page both show."""

import json

import xarray as xr

from bem.report.accuracy_note import accuracy_note
from bem.report.design_summary import design_summary
from bem.report.drift_summary import drift_summary
from bem.report.facts import Summary, Table
from bem.report.placement_summary import placement_summary
from bem.report.remarks import VALIDITY_HEADER, validity_rows
from bem.report.response_summary import response_summary
from bem.report.simulation_summary import simulation_summary
from bem.report.site_summary import gauge_summary, site_tables
from bem.waves.account import ACCOUNT


def summarise(
    response: xr.Dataset | None = None,
    placement: xr.Dataset | None = None,
    simulation: xr.Dataset | None = None,
    database: xr.Dataset | None = None,
) -> Summary:
    """The answer of whichever results there are, and the site that they are for."""
    makers = (
        (placement_summary, placement),
        (design_summary, response),
        (response_summary, response),
        (drift_summary, response),
        (gauge_summary, placement if response is None else response),
        (simulation_summary, simulation),
    )
    parts = [make(dataset) for make, dataset in makers if dataset is not None]
    tables = [table for part in parts for table in part.tables]
    placed = response_summary(placement).tables if placement is not None and response is None else []
    tables += [table._replace(title=f"{table.title}, at the best position") for table in placed]
    results = [each for each in (response, placement, simulation) if each is not None]
    tables += _sea_data(results)
    sited = next((each for each in (database, placement, response) if each is not None), None)
    tables += [] if sited is None else site_tables(sited)
    rows = [row for result in results for row in validity_rows(result)]
    validity = Table("Validity", VALIDITY_HEADER, rows) if rows else None
    facts = [fact for part in parts for fact in part.facts]
    accuracy = accuracy_note(database, placement if response is None else response, simulation is not None)
    return Summary(facts, [table for table in tables if table.rows], validity, accuracy)


def _sea_data(results: list[xr.Dataset]) -> list[Table]:
    """What was taken from the files of [sea] and [site]. A simulation has no energy fluxes to keep that on."""
    accounts: dict[str, str] = {}
    for result in results:
        holders = {
            "sea": result.get("sea_energy_flux", result),
            "site": result.get("site_energy_flux", result.get("mean_power")),
        }
        for table, holder in holders.items():
            if holder is not None and ACCOUNT in holder.attrs:
                accounts.setdefault(table, holder.attrs[ACCOUNT])
    return [
        Table(f"What was read for the {table}", ["", "Taken as"], json.loads(account), leading=True)
        for table, account in accounts.items()
    ]
