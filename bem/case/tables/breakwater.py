"""The tables `[breakwater]` and `[placement]`."""

from cmath import rect
from functools import partial
from itertools import combinations, pairwise
from math import inf, isfinite, radians, remainder
from typing import Annotated, Literal

from pydantic import Field

from bem.breakwater.exterior.plan.outline import Plan, outline, straight
from bem.breakwater.face import Face, PlanLine, Span
from bem.breakwater.refusals import require_room
from bem.breakwater.segments import TOUCH
from bem.case.tables.caisson import MOST_CAISSONS, BreakwaterChamber
from bem.case.tables.mesh_file import MeshFile
from bem.case.tables.section import CasePath, Finite, Name, NonNegative, Positive, Section, Values

FACE = Face()  # that of every case: x = 0, with the sea on x > 0

Corner = Annotated[tuple[Finite, ...], Field(min_length=2, max_length=3)]


class Piece(Section):
    """A piece of breakwater with vertical walls, of any plan shape."""

    outline: Annotated[tuple[Corner, ...], Field(min_length=3, max_length=500)]
    """Its corners [x, y] in order, in m. A third number rounds the corner off with that radius."""


class ShoreInput(Section):
    """A straight, endless, reflecting shore. Whatever lies beyond it is cut off."""

    point: tuple[Finite, Finite] = (0.0, 0.0)
    """A point [x, y] on the shore, in m."""
    normal: Finite
    """Direction from the land to the water, in degrees: 90 for a shore along the x axis with the water on y > 0."""

    def build(self) -> PlanLine:
        return PlanLine(complex(*self.point), rect(1, radians(self.normal)))


class Breakwater(MeshFile):
    """A breakwater whose face is x = 0, with the sea on x > 0."""

    extent: tuple[float, float] | None = None
    """y of the two ends of a straight breakwater, in m; [-inf, inf] for an endless wall."""
    width: NonNegative | None = None
    """Its width in m: it fills -width < x < 0. An endless wall needs none."""
    head: Literal["square", "round"] = "square"
    """The shape of its ends. Round heads are half circles within `extent`."""
    repeat: Positive | None = None
    """The pitch in m at which an endless wall's chambers recur without end. Head-on, that is a flume so wide. It needs
    no `extent`."""
    piece: Annotated[tuple[Piece, ...], Field(max_length=50)] = ()
    """Pieces of any plan shape, instead of the straight one or beside it."""
    shore: ShoreInput | None = None
    """The shore. Waves are reflected by it, unless they run exactly along it."""
    mesh: CasePath | None = None
    """A mesh file of the outside, instead of `extent` and pieces: in place, and with the openings closed. However long
    it is, it is in metres unless `units` or the file says otherwise."""
    method: Literal["auto", "image", "plan", "mesh", "panels"] = "auto"
    """How the sea is solved: "image" for an endless wall, "plan" for vertical walls by depth modes, "mesh" for any
    outside by 3-D panels. "auto" takes the first of those that applies. "panels" meshes inside and outside as one."""
    loads: bool = False
    """Also find the forces and the overturning moment on each chamber's caisson, with its turbines working, vented and
    shut."""
    chamber: Annotated[tuple[BreakwaterChamber, ...], Field(max_length=MOST_CAISSONS)] = ()
    """The chambers in it."""

    @property
    def caissons(self) -> tuple[BreakwaterChamber, ...]:
        """What lies behind each opening: the tables of `chamber`, with every row written out."""
        return tuple(member for each in self.chamber for member in each.members)

    @property
    def endless(self) -> bool:
        return self.extent == (-inf, inf) or self.repeat is not None

    def build(self, refinement: float = 1.0) -> Plan:
        """The plan of a breakwater that is neither endless nor a mesh."""
        pieces = [outline(piece.outline, refinement) for piece in self.piece]
        if self.extent is not None:
            pieces.append(outline(straight(FACE, self.extent, self.width or 0.0, self.head == "round"), refinement))
        return Plan(tuple(map(FACE.snapped, pieces)), self.shore.build() if self.shore else None)

    def _check(self) -> None:
        if (count := sum(each.count or 1 for each in self.chamber)) > MOST_CAISSONS:
            raise ValueError(f"its rows make {count:,} openings, and the limit is {MOST_CAISSONS}. Lower `count`")
        if self.repeat is not None:
            self._check_row(self.repeat)
        elif (self.extent is not None or bool(self.piece)) == (self.mesh is not None):
            raise ValueError("give either `extent` or pieces, or else a `mesh`")
        if self.extent is None and not self.endless and (self.width is not None or self.head != "square"):
            raise ValueError("`width` and `head` describe a straight breakwater, which needs `extent`")
        if self.extent is not None and not self.endless:
            if not (all(map(isfinite, self.extent)) and self.extent[0] < self.extent[1]):
                raise ValueError("`extent` must be two finite values of y, the smaller first, or [-inf, inf]")
            if self.width is None:
                raise ValueError("a breakwater with ends needs a `width`")
        if self.endless and self.piece:
            raise ValueError("an endless wall takes no pieces; put a fixed [[body]] before it instead")
        if self.shore and (self.endless or self.mesh):
            raise ValueError("a shore goes with a finite `extent` or pieces, not with an endless wall or a `mesh`")
        if self.loads and not self.chamber:
            raise ValueError("`loads` are those on caissons, so it needs a [[breakwater.chamber]]")
        if self.loads and self.method == "panels":
            raise ValueError('method "panels" gives no `loads`; use "auto"')
        self._check_method()
        self._check_chambers()

    def _check_row(self, pitch: float) -> None:
        if self.piece or self.mesh or self.shore or self.extent not in (None, (-inf, inf)):
            raise ValueError("`repeat` makes an endless wall, so it takes no pieces, `mesh`, shore or finite `extent`")
        if not self.chamber:
            raise ValueError("`repeat` needs a [[breakwater.chamber]] to repeat")
        for each in self.chamber:
            if each.width > pitch + TOUCH:
                raise ValueError(
                    f"chamber {each.name!r} overlaps its own image: `repeat` must be {each.width:g} m or more"
                )
        for one, other in combinations(self.caissons, 2):
            least = (one.width + other.width) / 2
            if abs(remainder(other.y - one.y, pitch)) < least - TOUCH <= abs(other.y - one.y):
                raise ValueError(
                    f"chamber {one.name!r} overlaps an image of {other.name!r}, which recurs every {pitch:g} m. Keep "
                    f"their centres {least:g} m apart or more, or raise `repeat`"
                )

    def _check_method(self) -> None:
        plain = not (self.endless or self.piece or self.shore or self.mesh or self.head == "round")
        plain = plain and all(each.plain for each in self.chamber)
        applies, needs = {
            "auto": (True, ""),
            "image": (self.endless, "an endless wall"),
            "plan": (not (self.endless or self.mesh), "a finite `extent` or pieces"),
            "mesh": (not (self.endless or self.shore), "a breakwater with ends and no shore"),
            "panels": (
                plain,
                "a straight, detached, square-headed breakwater with plain chambers that reach the seabed",
            ),
        }[self.method]
        if not applies:
            raise ValueError(f'method "{self.method}" needs {needs}; use "auto"')

    def _endless_spans(self, reach: float) -> list[Span]:
        return [(-inf, inf)] if reach <= (self.width or inf) else []

    def _check_chambers(self) -> None:
        for one, other in pairwise(sorted(self.caissons, key=lambda chamber: chamber.y)):
            if other.y - one.y < (least := (one.width + other.width) / 2) - TOUCH:
                raise ValueError(
                    f"chambers {one.name!r} and {other.name!r} overlap: their centres must be {least:g} m apart or more"
                )
        if self.mesh is None:
            spans = self._endless_spans if self.endless else partial(FACE.allowed_spans, self.build().sides)
            for each in self.caissons:
                require_room(each.name, FACE, each.y, each.width, each.reach, spans(0.0), spans(each.reach))


class Placement(Section):
    """Where along the breakwater to try chambers."""

    chambers: Annotated[tuple[Name, ...], Field(min_length=1)]
    """The chambers or rows to move, together, each with any rear chambers. The others stay where they are."""
    y: Values
    """Positions of the first one's centre, in m."""
    spacing: Values | None = None
    """Distances between successive centres to try, in m. By default the group keeps its own."""
    rematch: bool = True
    """Match "optimal" PTOs again at each position. If false, they keep the values matched at the chambers' own `y`."""
    search: bool = False
    """Also search for the best layouts with each of the chambers at any of the positions `y`."""
    clearance: NonNegative = 0.0
    """Least wall between a moved chamber and any other, in m."""
    end_clearance: NonNegative = 0.0
    """Least wall between a moved chamber and an end of the face, in m."""

    def _check(self) -> None:
        if len(set(self.chambers)) < len(self.chambers):
            raise ValueError("`chambers` names a chamber twice")
        if not all(map(isfinite, (*self.y, *(self.spacing or ())))):
            raise ValueError("`y` and `spacing` must be finite")
        if len(self.y) * len(self.spacing or (0,)) > 20_000:
            raise ValueError("`y` and `spacing` make more than 20,000 layouts; use fewer")
