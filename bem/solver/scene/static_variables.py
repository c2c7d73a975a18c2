"""The part of a database that does not depend on frequency: labels, hydrostatics, inertia and geometry."""

from collections.abc import Mapping, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.linalg import block_diag

from bem.arrays import Real
from bem.database.bodies import Chamber, Cut, RigidBody
from bem.database.schema import dof_label, empty_database, with_variables
from bem.errors import InputError
from bem.mesh import hydrostatics
from bem.mesh.clip import clip
from bem.mesh.hydrostatics import Moments, rigid_motion
from bem.mesh.inside import blocks
from bem.mesh.panels import Mesh
from bem.solver.scene.layout import Scene
from bem.waves.water import Water


def statics(scene: Scene, bodies: Sequence[RigidBody], chambers: Sequence[Chamber], directions: Real) -> xr.Dataset:
    """The labels and static variables of the scene that `bodies` and `chambers` make. `directions` are in radians."""
    database = empty_database(
        scene.water,
        directions,
        bodies=[body.name for body in bodies],
        dofs=[dof_label(body.name, dof, len(bodies) > 1) for body in bodies for dof in body.dofs],
        chambers=[chamber.name for chamber in chambers],
        cuts=[cut.name for body in bodies for cut in body.cuts],
    )
    meshes = (scene.hull, *scene.chambers)
    return with_variables(
        database,
        {
            **_of_bodies(bodies, scene.water, directions),
            **_of_cuts(bodies, scene.water),
            "chamber_area": [surface.areas.sum() for surface in scene.chambers],
            "chamber_width": [np.ptp(surface.vertices[:, 1]) for surface in scene.chambers],
            "chamber_center": [np.average(each.centers, axis=0, weights=each.areas) for each in scene.chambers],
            "chamber_body": [chamber.body for chamber in chambers],
            "panel_corners": Mesh.join(meshes).corners,
            "panel_chamber": np.repeat(np.arange(-1, len(chambers)), [len(mesh) for mesh in meshes]),
            "panel_size": scene.hull.limiting_size,
        },
    )


def _mass(body: RigidBody, water: Water) -> Moments:
    return body.mass.completed(body.displacement.scaled(water.density))


def _of_bodies(bodies: Sequence[RigidBody], water: Water, directions: Real) -> dict[str, ArrayLike]:
    masses = [_mass(body, water) for body in bodies]
    stiffnesses, inertias = [], []
    for body, mass in zip(bodies, masses, strict=True):
        center, columns = body.rotation_center, body.columns
        buoyancy = water.density * water.gravity * hydrostatics.buoyancy_stiffness(body.hull, center)
        weight = hydrostatics.weight_stiffness(mass.amount * water.gravity, mass.center, center)
        stiffnesses.append(columns.T @ (buoyancy + weight) @ columns)
        inertias.append(columns.T @ hydrostatics.inertia_matrix(mass, center) @ columns)
    crests = np.stack([-np.sin(directions), np.cos(directions)])
    return {
        "hydrostatic_stiffness": block_diag(*stiffnesses),
        "inertia_matrix": block_diag(*inertias),
        "rotation_center": [body.rotation_center for body in bodies],
        "center_of_mass": [mass.center for mass in masses],
        "center_of_buoyancy": [body.displacement.center for body in bodies],
        "mass": [mass.amount for mass in masses],
        "disp_mass": [water.density * body.displacement.amount for body in bodies],
        "waterplane_area": [hydrostatics.waterplane(body.hull).amount for body in bodies],
        "body_width": [np.ptp(body.hull.vertices[:, :2] @ crests, axis=0) for body in bodies],
    }


def _of_cuts(bodies: Sequence[RigidBody], water: Water) -> dict[str, ArrayLike]:
    cuts = [(body, cut) for body in bodies for cut in body.cuts]
    owners = np.array([body.name for body in bodies for _ in body.dofs], dtype=str)
    matrices = np.zeros((2, len(cuts), 6, len(owners)))
    for index, (body, cut) in enumerate(cuts):
        matrices[:, index][..., owners == body.name] = np.array(_beyond(body, cut, water)) @ body.columns
    return {
        "cut_hydrostatic_stiffness": matrices[0],
        "cut_inertia_matrix": matrices[1],
        "cut_point": [cut.point for _, cut in cuts],
        "cut_normal": [np.divide(cut.normal, np.linalg.norm(cut.normal)) for _, cut in cuts],
        "cut_body": [body.name for body, _ in cuts],
    }


def _beyond(body: RigidBody, cut: Cut, water: Water) -> tuple[Real, Real]:
    """The 6×6 stiffness and inertia of the part beyond a cut.

    The loads are resolved along axes that turn with the body, as the structure feels them, so the still-water load
    adds nothing by turning. The water's pressure changes with depth, and the weight swings the other way.
    """
    part = clip(body.hull, cut.point, np.negative(cut.normal))
    if not len(part) and cut.mass.amount is None:
        raise InputError(
            f"cut {cut.name!r}: no wetted part of body {body.name!r} lies beyond it. Check its `point`, which is in "
            "global coordinates, and its `normal`; or give the `mass` of a part that is all above water."
        )
    mass = cut.mass.completed(_share(body, hydrostatics.solid(part, cut.normal), water))
    points, areas = hydrostatics.surface_quadrature(part)
    rise = rigid_motion(points, body.rotation_center)[..., 2, :]
    pressure = np.einsum("pqx,pqxi,pqj->ij", areas, rigid_motion(points, cut.point), rise)
    swing = np.column_stack([np.zeros((3, 3)), np.cross((0, 0, 1), np.eye(3)).T])
    weight = mass.amount * rigid_motion(mass.center, cut.point).T @ swing
    stiffness = water.gravity * (weight - water.density * pressure)
    return stiffness, hydrostatics.inertia_matrix(mass, body.rotation_center, cut.point)


def _share(body: RigidBody, part: Moments, water: Water) -> Moments:
    """A part's mass if that follows the displaced volume, shifted so that the parts add up to the body's own."""
    whole, volume = _mass(body, water), body.displacement
    density, share = whole.amount / volume.amount, part.amount / volume.amount
    excess = whole.second - density * volume.second
    center = part.center + whole.center - volume.center
    return Moments(share * whole.amount, center, density * part.second + share * excess)


def with_field(
    database: xr.Dataset,
    solids: Mapping[str, Mesh],
    points: Sequence[tuple[float, float, float]] = (),
    grid: tuple[ArrayLike, ArrayLike] | None = None,
) -> xr.Dataset:
    """Add field points, which must be in the water, and a grid (x, y) on the surface. `solids` are named hulls."""
    depth, positions = float(database["water_depth"]), np.array(points, dtype=float).reshape(-1, 3)
    z = positions[:, 2]
    faults = {"above the water: z must be 0 or less": z > 0, f"below the seabed at z = {-depth:g}": z < -depth}
    faults |= {f"inside {name} or on its surface": blocks(hull, positions, depth) for name, hull in solids.items()}
    for fault, faulty in faults.items():
        if faulty.any():
            index = int(faulty.argmax())
            raise InputError(
                f"field.points: point {index + 1}, {positions[index].tolist()}, is {fault}. Move it into the water."
            )
    database = with_variables(database, {"point_position": positions})
    if grid is None:
        return database
    x, y = (np.unique(np.asarray(values, dtype=float)) for values in grid)
    surface = np.stack(np.meshgrid(x, y, 0.0, indexing="ij"), axis=-1).reshape(-1, 3)
    wet = np.ones(len(surface), dtype=bool)
    for hull in solids.values():
        if hull.vertices[:, 2].max() == 0:
            wet &= ~blocks(hull, surface, depth)
    return with_variables(database.assign_coords(x=x, y=y), {"wet": wet.reshape(len(x), len(y))})
