"""Tells the way from the stated design to the chosen one, and what each step bought."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from geounc.network.selection import listed
from geounc.planning.optimise.problem import Problem
from geounc.planning.optimise.sights import Choice

_ONE_BY_ONE = 60  # beyond this many changes, those of a kind are told together


@dataclass(frozen=True)
class Change:
    """``before`` and ``after`` are the tightest check's share of its limit: 1 is on the limit."""

    kind: str  # "drop", "sight" or "sets"
    stations: tuple[str, ...]
    text: str
    minutes: float  # negative if it saves time
    before: float
    after: float


def list_changes(problem: Problem, chosen: Choice) -> list[Change]:
    """Extra sights first, then more sets, then fewer."""
    model, setups = problem.model, problem.design.setups
    stated = np.array([setup.sets for setup in setups])
    sights = np.flatnonzero(chosen.active & problem.is_extra).tolist()
    resets = sorted(
        np.flatnonzero(chosen.sets != stated).tolist(), key=lambda s: chosen.sets[s] < stated[s]
    )
    together = len(sights) + len(resets) > _ONE_BY_ONE
    groups = defaultdict(list)
    for setup in resets:
        groups[stated[setup], chosen.sets[setup], 0 if together else setup].append(setup)
    steps = [("sight", part) for part in ([sights] if together else [[s] for s in sights]) if part]
    steps += [("sets", part) for part in groups.values()]

    now, changes = problem.assess(Choice(stated, ~problem.is_extra)), []
    for kind, members in steps:
        sets, active = now.choice.sets.copy(), now.choice.active.copy()
        owners = model.setup[members] if kind == "sight" else members
        stations = tuple(setups[each].station for each in owners)
        if kind == "sight":
            active[members] = True
            targets = (problem.names[each] for each in model.target[members])
            text = "sight " + listed(f"{a}-{b}" for a, b in zip(stations, targets, strict=True))
        else:
            sets[members] = chosen.sets[members]
            text = f"sets {stated[members[0]]} → {sets[members[0]]} at {listed(stations)}"
        after = problem.assess(Choice(sets, active))
        minutes = (after.pointings - now.pointings) * problem.design.effort.pointing_minutes
        changes.append(Change(kind, stations, text, minutes, now.true_usage, after.true_usage))
        now = after
    return changes
