"""`bem run`."""

from functools import cache, partial
from pathlib import Path
from typing import Annotated

import typer

from bem.cli.reporting import conclude, say
from bem.cli.solving_commands import Scheduler, checkpoint_in, naming


def run(
    case: Annotated[Path, typer.Argument(help="The case file.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="Folder for the results.")] = Path("results"),
    scheduler: Scheduler = None,
) -> None:
    """Compute a case's hydrodynamic database and its response. A run that was stopped carries on where it was."""
    import bem
    from bem.case.workflows.respond import check_response
    from bem.case.workflows.solve import build_model, solve_models
    from bem.database import save_database
    from bem.database.checks import warn_if_poor
    from bem.database.modes import in_waves
    from bem.solver.run.frequencies import executing

    loaded = bem.load_case(case)
    build = cache(partial(build_model, loaded))
    with naming(case):
        check_response(build(1.0).statics(), loaded)
    with executing(checkpoint_in(output), scheduler) as execution, naming(case):
        database = solve_models(loaded, build, execution)
    build.cache_clear()  # the matrices' memory is wanted for what follows
    save_database(database, output / "hydrodynamics.nc")
    say(f"Wrote {output / 'hydrodynamics.nc'}")
    warn_if_poor(database)
    if not in_waves(database).sizes["omega"]:
        say("There are no waves at omega = 0 or inf, so there is no response.")
        if (output / "response.nc").exists():
            say(f"{output / 'response.nc'} is from an earlier run.")
        conclude(case.name, output, database)
        return
    with naming(case):
        response = bem.respond(database, loaded)
    save_database(response.assign_attrs(case=database.attrs["case"]), output / "response.nc")
    say(f"Wrote {output / 'response.nc'}")
    conclude(case.name, output, database, response=response)
