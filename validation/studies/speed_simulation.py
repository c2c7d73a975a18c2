"""Half an hour of sea on four chambers with turbines

Four chambers in an endless wall have adiabatic air and Wells turbines whose speed is free. The time is that of
`bem.simulate` on one core: fitting 45 frequencies, settling, 1,800 s of a JONSWAP sea, and recording it. Only the
1,800 s count as simulated time. Linear turbines and orifices are timed too.
"""

from collections.abc import Iterator
from time import perf_counter

import bem
from validation.findings import Finding
from validation.machines import SEA, WELLS, four_chambers

DURATION = 1800.0
TURBINES = {
    "Wells turbines": WELLS,
    "Linear turbines": {"kind": "linear", "conductance": 0.005},
    "Orifices": {"kind": "orifice", "area_ratio": 0.01},
}


def run() -> Iterator[Finding]:
    database = bem.solve(four_chambers(None))
    for name, pto in TURBINES.items():
        case, start = four_chambers(pto, sea=SEA, simulation={"duration": DURATION}), perf_counter()
        bem.simulate(database, case)
        elapsed = perf_counter() - start
        yield Finding(f"{name}: times faster than real time", DURATION / elapsed, at_least=100, note=f"{elapsed:.1f} s")
