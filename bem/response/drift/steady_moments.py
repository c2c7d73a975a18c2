"""The mean moments on the bodies of all but the water and the air, which come of their forces' points moving.

Mean drift's moments are about fixed points, so these belong with them in a balance. A sphere with a damper in heave
has a mean moment of drift, since it surges as it is pushed, but the damper's own moment cancels it.
"""

import numpy as np

from bem.arrays import Complex, Real
from bem.database.modes import labels_of
from bem.database.schema import water_of
from bem.response.device.kinematics import Kinematics, PointLoad
from bem.response.quantities import Outcome


def steady_moments(outcome: Outcome) -> Real:
    """(point, omega, body, component, direction), per unit squared amplitude: of weight, PTOs, joints and moorings."""
    equations = outcome.equations
    mechanics = equations.mechanics
    kinematics = mechanics.kinematics
    bodies = labels_of(equations.database, "body")
    motion = outcome.motion.mT
    moments = np.zeros((len(bodies), *motion.shape[:-1], 3))

    for links, tensions in outcome.tensions:
        if links is mechanics.roof_links:
            continue
        for row, link in enumerate(links):
            if not link.loads:
                continue
            # Two bodies that push each other do so at one point.
            moves = np.mean([_translation(kinematics, each) for each in link.loads], axis=0)
            lever = (motion @ moves.T * tensions[:, :, row, :, None].conj()).real / 2
            for body, _, wrench in link.loads:
                moments[bodies.index(body)] -= np.cross(lever, wrench[:3])

    centers = equations.stored("rotation_center", "body", "space_coordinate")[:, :, None]
    weights = water_of(equations.database).gravity * equations.stored("mass", "body")[:, :, None, :, None]
    weighed_at = equations.stored("center_of_mass", "body", "space_coordinate")[:, :, None]
    steady = [(body, point, wrench[:3]) for body, point, wrench in mechanics.preloads]
    steady += [(name, weighed_at[..., i, :], weights[..., i, :] * [0, 0, -1]) for i, name in enumerate(bodies)]
    for body, point, force in steady:
        index = bodies.index(body)
        rotation = motion @ kinematics.carried(body)[3:].T
        moments[index] += np.cross(_mean_displacement(rotation, point - centers[..., index, :]), force)
    return np.pad(moments.transpose(1, 2, 0, 4, 3), [(0, 0), (0, 0), (0, 0), (3, 0), (0, 0)])


def _translation(kinematics: Kinematics, load: PointLoad) -> Real:
    """(xyz, dof), of a load's point. Only a centre of rotation can differ among a stack of designs."""
    columns = kinematics.carried(load.body)
    return (columns if load.point.ndim > 1 else kinematics.rigidly(load.body, load.point, columns))[:3]


def _mean_displacement(rotation: Complex, arm: Real) -> Real:
    """(..., xyz): that of a point at `arm` from the centre of a body, which turns with this complex amplitude."""
    return np.cross(rotation.conj(), np.cross(rotation, arm)).real / 4
