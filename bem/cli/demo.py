"""`bem demo`."""

from pathlib import Path

from bem.cli.example import copy_example
from bem.cli.reporting import conclude, say
from bem.cli.solving_commands import Output, checkpoint_in
from bem.examples import EXAMPLES, describe


def demo(output: Output = Path("demo")) -> None:
    """Solve four chambers in a 300 m breakwater, match their turbines, find their best position, and report."""
    import bem
    from bem._io.atomic import replacing
    from bem.database import save_database
    from bem.report import plot_placement

    checkpoint, copy = checkpoint_in(output), output / "breakwater.toml"
    say(f"{describe('breakwater')} The first run also compiles the solver.")
    if not copy_example("breakwater", copy):
        say(f"{copy} is not the built-in case, so it is left alone. To solve it: bem run {copy}")
    case = bem.load_case(EXAMPLES["breakwater"])
    database = bem.solve(case, checkpoint=checkpoint)
    response = bem.respond(database, case).assign_attrs(case=database.attrs["case"])
    placement = bem.place(case, checkpoint=checkpoint)
    for name, dataset in {"hydrodynamics": database, "response": response, "placement": placement}.items():
        save_database(dataset, output / f"{name}.nc")
        say(f"Wrote {output / name}.nc")
    with replacing(output / "placement.png") as scratch:
        plot_placement(placement).savefig(scratch, dpi=150)
    conclude("Four chambers in a 300 m breakwater", output, database, response=response, placement=placement)
