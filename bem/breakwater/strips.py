"""The strip of breakwater that is one caisson, and the weights by which the sea's pressure on its face loads it."""

from dataclasses import dataclass
from functools import cached_property
from math import pi

import numpy as np

from bem.arrays import Real
from bem.breakwater.face import Span
from bem.breakwater.interior.inner_walls import FrontWall
from bem.breakwater.opening import Basis, Opening

# Steps that stand for a lever arm, closest at the surface. The study `breakwater_loads` measures the error.
_LEVELS = 48


@dataclass(frozen=True)
class Steps(Basis):
    """Given functions in place of an opening's shapes: each has one of its `heights` between each two `stations`."""

    stations: tuple[float, ...] = ()
    heights: tuple[tuple[float, ...], ...] = ()

    @classmethod
    def of(cls, edges: Real, values: Real) -> "Steps":
        return cls(edges[0], edges[-1], len(edges) - 1, 0, stations=tuple(edges), heights=tuple(map(tuple, values)))

    @cached_property
    def edges(self) -> Real:
        return np.array(self.stations)

    @cached_property
    def values(self) -> Real:
        return np.array(self.heights)

    def __len__(self) -> int:
        return len(self.heights)


@dataclass(frozen=True)
class Strip:
    """A caisson's outside, in m: its `width`, the depth of its `foot`, and how far behind the face its `heel` is."""

    width: float
    foot: float
    heel: float

    @property
    def about_heel(self) -> Real:
        """(component, component): from loads whose moment is about x = z = 0, to those with it about the heel."""
        shift = np.eye(4)
        shift[2, :2] = self.foot, self.heel
        return shift


@dataclass(frozen=True, eq=False)
class FaceWeights:
    """Weights on a caisson's face, as the shapes of an opening that is the whole of it.

    Their sums (component, shape) give the loads `round_opening`, and those on a `plain` wall of the same size.
    """

    shapes: Opening
    round_opening: Real
    plain: Real


def face_weights(strip: Strip, opening: Opening, front: FrontWall) -> FaceWeights:
    """Those of a caisson that has this opening and front wall, with the moment about x = z = 0."""
    spans = [(-strip.width / 2, strip.width / 2), (opening.along.low, opening.along.high), front.span]
    y = np.unique(spans)
    depths = [(-strip.foot, 0.0), (opening.down.low, opening.down.high), (-front.in_face, 0.0), (-front.draft, 0.0)]
    graded = strip.foot * (np.cos(np.linspace(0, pi / 2, _LEVELS, endpoint=False)) - 1)
    z = np.unique(np.clip(np.append(graded, depths), -strip.foot, 0.0))
    bands = _within(z, depths)
    levers = bands[:2] * (z[1:] + z[:-1]) / 2
    shapes = Opening(Steps.of(y, _within(y, spans)), Steps.of(z, np.vstack([bands, levers])))

    whole, opened, of_front = np.eye(3)
    to_foot, in_opening, in_face, to_tip, lever, opening_lever = np.eye(6)
    force = np.kron(whole, to_foot)
    moment = np.kron(whole, lever)
    round_opening = [
        force - np.kron(opened, in_opening),
        0 * force,
        moment - np.kron(opened, opening_lever),
        np.kron(of_front, in_face),
    ]
    plain = [force, 0 * force, moment, np.kron(of_front, to_tip)]
    return FaceWeights(shapes, np.array(round_opening), np.array(plain))


def _within(edges: Real, spans: list[Span]) -> Real:
    """(span, step): one where the step between two `edges` is within the span."""
    middles = (edges[1:] + edges[:-1]) / 2
    return np.array([(middles > low) & (middles < high) for low, high in spans], dtype=float)
