"""Orifices against time integration

Two neighbouring chambers in a wall, with 8 m of air and orifices of 0.25 % to 4 % of the water surface, in oblique
waves. The reference integrates the isentropic air equations in time, with the true orifice law, the air's changing
density and the chamber's changing volume. Its water columns have the constant mass and damping of the exact solution
at 8 s, and the linearised response uses a database of those same columns. Regular waves have amplitudes of 0.25 m and
1 m and periods of 5 to 12 s. The JONSWAP seas have a peak period of 8 s, and their reference is the mean of 24 seeded
records of five minutes.
"""

from collections.abc import Iterator

import numpy as np

from bem.response import regular_response, sea_response
from bem.waves import SeaState, jonswap
from validation.air import Columns, irregular_power, regular_power, with_orifices
from validation.findings import Finding

RATIOS = np.array([0.0025, 0.005, 0.01, 0.02, 0.04])
STEP = 0.004


def run() -> Iterator[Finding]:
    columns, device = Columns.in_wall(), with_orifices(RATIOS)
    omega = 2 * np.pi / np.array([12, 10, 7.5, 6, 5])
    for amplitude in (0.25, 1.0):
        ours = regular_response(columns.database(omega), device, amplitude).power.values[..., 0]
        error = np.abs(ours / regular_power(columns, RATIOS, omega, amplitude, STEP) - 1).max()
        yield Finding(f"Largest error of power, regular waves of {amplitude:g} m", 100 * error, "%", at_most=5)
    database = columns.database(np.linspace(0.3, 3.1, 281))
    for height in (1.0, 2.0):
        sea = SeaState(jonswap(height, 8.0), float(database.wave_direction[0]))
        ours = sea_response(database, device, sea).sea_power.values
        error = np.abs(ours / irregular_power(columns, RATIOS, sea.spectrum, 24, STEP) - 1).max()
        yield Finding(f"Largest error of power, sea of significant height {height:g} m", 100 * error, "%", at_most=5)
