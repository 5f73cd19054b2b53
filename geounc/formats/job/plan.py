"""The ``[plan]`` and ``[tolerance]`` sections of a job file. docs/planning.md explains each key."""

from typing import Annotated, Literal

from msgspec import Meta, Struct, field

_Sets = Annotated[int, Meta(ge=1, le=100)]
_Minutes = Annotated[float, Meta(ge=0, le=1e6)]
_Pair = Annotated[list[str], Meta(min_length=2, max_length=2)]
_Length = str | float  # a bare number is in the job's length unit


class SetupEntry(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    station: str
    targets: Annotated[list[str], Meta(min_length=1)]
    sets: _Sets | None = None
    measure: Literal["all", "angles", "distances"] = "all"


class AzimuthEntry(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    station: str
    target: str
    uncertainty: str


class RouteEntry(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    start: _Pair  # the backsight, then the first station
    end: _Pair  # the last station, then the foresight
    prefix: str = "T"


class PlanSection(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    sets: _Sets = 1
    traverse: list[str] = field(default_factory=list)
    traverses: list[list[str]] = field(default_factory=list)
    setups: list[SetupEntry] = field(default_factory=list)
    azimuths: list[AzimuthEntry] = field(default_factory=list)
    no_prism: list[str] = field(default_factory=list)
    optional: list[str] = field(default_factory=list)
    pairs: list[_Pair] = field(default_factory=list)
    obstacles: str | list[str] = field(default_factory=list)
    area: str | None = None
    clearance: _Length | None = None
    min_sight: _Length | None = None
    max_sight: _Length | None = None
    route: RouteEntry | None = None
    setup_minutes: _Minutes = 10.0
    pointing_minutes: _Minutes = 1.0
    min_sets: _Sets = 1
    max_sets: _Sets | None = None
    extra_sights: bool = True


class PairEntry(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """A pair with limits of its own, such as the two headings of a tunnel."""

    points: _Pair
    relative: str | None = None
    across: str | None = None
    along: str | None = None
    height: str | None = None
    azimuth: str | None = None  # of the axis; by default, from the first point to the second


class ToleranceSection(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    point: str | None = None
    height: str | None = None
    points: list[str] = field(default_factory=list)
    relative: str | None = None
    pairs: list[_Pair | PairEntry] = field(default_factory=list)
    corners: list[str] = field(default_factory=list)
    redundancy: Annotated[float, Meta(gt=0, lt=1)] | None = None
    blunder_shift: str | None = None
    # Limits on the fieldwork itself.
    angular_closure: str | None = None
    linear_closure: str | None = None
    closure_ratio: float | str | None = None
    levelling_closure: str | None = None
    set_difference: str | None = None
