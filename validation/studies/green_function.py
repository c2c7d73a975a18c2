"""The Green function

`bem.green.evaluate`, which runs the kernel that assembly uses, against Gauss quadrature of John's integral on deformed
contours. Each error is divided by the larger of the exact value and the 1/r term's: 1/r for G, and 1/r² for its
derivatives. The figure is the largest over all points of the table.
"""

from collections.abc import Iterator

import numpy as np

from bem.green import evaluate
from validation.findings import Finding
from validation.references import exact_table


def errors(name: str) -> dict[str, float]:
    table = exact_table(name)
    ours = evaluate(table["R"], table["z"], table["zeta"], table["nu"], table.get("h", np.inf))
    r = np.hypot(table["R"], table["z"] - table["zeta"])
    return {
        column: float(np.max(abs(values - table[column]) / np.maximum(abs(table[column]), r**-power)))
        for column, values, power in zip(("G", "dGdR", "dGdz"), ours, (1.0, 2.0, 2.0), strict=True)
    }


def run() -> Iterator[Finding]:
    for name, water in (("green_finite", "finite depth"), ("green_infinite", "deep water")):
        for label, error in zip(("G", "∂G/∂R", "∂G/∂z"), errors(name).values(), strict=True):
            yield Finding(f"{label}, {water}", error, at_most=1e-4)
