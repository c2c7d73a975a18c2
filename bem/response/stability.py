"""Faults in a device's statics, which the equations in frequency would solve without complaint."""

import numpy as np

from bem.database.modes import DOF_DIMS
from bem.database.pistons import PISTON_SUFFIX
from bem.errors import warn
from bem.response.equations import CoupledEquations


def warn_of_statics(equations: CoupledEquations) -> None:
    """Warn of a dof with no inertia, or of a motion that the stiffness drives away from rest."""
    mechanics, omega = equations.mechanics, equations.omega[0]
    if not mechanics.motions.size:
        return
    inertia = np.diagonal(equations.sweep.flat(mechanics.mass, *DOF_DIMS)[:, 0], axis1=1, axis2=2).min(axis=0)
    # A chamber's piston has no mass by design.
    pistons = np.array([body.endswith(PISTON_SUFFIX) for body, _ in mechanics.kinematics.owners])
    if (lacking := (inertia <= 0) & ~pistons).any():
        warn(
            f"there is no inertia in {', '.join(np.array(mechanics.dofs)[lacking])}, so those motions, and any "
            "coupled to them, are wrong. Give the body's `inertia` or a [[matrix]] with `mass`, or leave the dofs out."
        )
    if (inertia <= 0).any():
        return
    springs = omega * equations.fixed[:, 0, equations.dampers, equations.dampers].imag
    own = equations.sweep.flat(mechanics.stiffness, *DOF_DIMS)[:, 0]
    stiffness = own + mechanics.strokes.T @ springs @ mechanics.strokes
    motions = mechanics.motions
    squares, modes = np.linalg.eig(np.linalg.solve(motions.T * inertia @ motions, motions.T @ stiffness @ motions))
    point, mode = np.unravel_index(squares.real.argmin(), squares.shape)
    if squares[point, mode].real < -1e-3 * equations.omega.min() ** 2:
        dof = mechanics.dofs[np.argmax(inertia * np.abs(motions @ modes[point, :, mode]) ** 2)]
        place = "".join(f", {each}" for each in equations.sweep.describe(int(point)))
        warn(
            f"the device is statically unstable in {dof}{place}: it would not stay where it was solved. Lower the "
            "centre of mass, or use less negative stiffness."
        )
