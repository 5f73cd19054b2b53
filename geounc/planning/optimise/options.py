"""What the optimiser may change: the extra sights that exist, and the stations that can go."""

from dataclasses import replace

import numpy as np

from geounc.planning.design import Design
from geounc.planning.site import Site

_CANDIDATES = 3000  # extra sights looked at in all, beyond which only the nearest are
_NEAREST = 8
_SAME_SPOT = 0.01  # metres


def widen(design: Design, site: Site) -> tuple[Design, bool]:
    """The design with its visible extra sights, at one set, and whether those are all."""
    extras: list[list[str]] = [[] for _ in design.setups]
    complete = True
    if design.effort.extra_sights:
        extras, complete = _nearest_targets(design, site)
    lines = [(s.station, t) for s, more in zip(design.setups, extras, strict=True) for t in more]
    hidden = {(each.station, each.target) for each in site.blocked(design, lines)}
    setups = (
        replace(
            setup,
            targets=(*setup.targets, *(t for t in more if (setup.station, t) not in hidden)),
            sets=1,
        )
        for setup, more in zip(design.setups, extras, strict=True)
    )
    return replace(design, setups=tuple(setups)), complete


def _nearest_targets(design: Design, site: Site) -> tuple[list[list[str]], bool]:
    sought = set(design.sought)
    # Control that no sight uses yet would change the datum of a free network.
    anchored = any(design.points[name].is_known for name in design.observed)
    names = [
        name
        for name, point in design.points.items()
        if name in sought or name in design.observed or (point.is_known and anchored)
        if design.dimension == 2 or np.isfinite(point.height)
    ]
    places, index = design.positions(names), {name: row for row, name in enumerate(names)}
    known = np.array([design.points[name].is_known for name in names])
    unranged = np.array([name in design.no_prism for name in names])
    room = max(_NEAREST, _CANDIDATES // len(design.setups))
    found, complete = [], True
    for setup in design.setups:
        lengths = np.linalg.norm(places - places[index[setup.station]], axis=1)
        usable = lengths >= max(site.min_sight, _SAME_SPOT)
        usable &= (lengths <= site.max_sight) | unranged
        usable &= ~unranged | design.measures_angles(setup)
        usable[[index[name] for name in setup.targets]] = False
        rows = np.flatnonzero(usable)
        if len(rows) > room:
            rows, complete = rows[np.argsort(lengths[rows], kind="stable")], False
            control = rows[known[rows]][: room // 3]
            rows = np.sort([*control, *rows[~np.isin(rows, control)][: room - len(control)]])
        found.append([names[row] for row in rows])
    return found, complete


def drop(design: Design, station: str, needed: bool) -> Design | None:
    """The design without a station, whose neighbours in a traverse then sight each other.

    A point that is ``needed``, or is control, only loses its setups and stays a target.
    Returns None if the design cannot do without the station.
    """
    setups = [setup for setup in design.setups if setup.station != station]
    if needed or not design.points[station].is_new:
        return replace(design, setups=tuple(setups)) if setups else None
    if any(station in (each.station, each.target) for each in design.azimuths):
        return None
    joins = {
        (here, there)
        for names in design.traverses
        for back, middle, ahead in zip(names, names[1:], names[2:], strict=False)
        if middle == station and back != ahead
        for here, there in ((back, ahead), (ahead, back))
    }
    for number, setup in enumerate(setups):
        if station in setup.targets:
            beyond = sorted(there for here, there in joins if here == setup.station)
            targets = (n for t in setup.targets for n in (beyond if t == station else [t]))
            setups[number] = replace(setup, targets=tuple(dict.fromkeys(targets)))
    if not (setups := [setup for setup in setups if setup.targets]):
        return None
    traverses = (tuple(name for name in names if name != station) for names in design.traverses)
    return replace(design, setups=tuple(setups), traverses=tuple(traverses))
