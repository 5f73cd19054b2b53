"""The least field time that meets the tolerances: stations to drop, then sets and sights."""

import math
from dataclasses import dataclass, replace
from itertools import combinations

from geounc.errors import NetworkError
from geounc.linalg.threads import one_thread
from geounc.network.selection import listed
from geounc.planning.design import Design
from geounc.planning.optimise.changes import Change, list_changes
from geounc.planning.optimise.choose import Chosen, quick_choice, refine
from geounc.planning.optimise.options import drop, widen
from geounc.planning.optimise.problem import Problem
from geounc.planning.prediction import predict
from geounc.planning.site import Site
from geounc.planning.tolerance import Tolerance
from geounc.planning.verdict import ROUNDING, judge, undetermined

_EVERY_SUBSET = 4  # optional stations; with more, they are dropped in turn
_REFINED = 16


@dataclass(frozen=True)
class Optimisation:
    """What the optimiser did.

    If it found a design that passes, ``proven`` says that none is cheaper. If not, ``design`` is
    the best achievable, and ``proven`` says that none passes.
    """

    design: Design
    changes: list[Change]
    stated_minutes: float
    proven: bool


@dataclass(frozen=True)
class _Layout:
    """The design without some stations, and the best choice so far for what is left."""

    dropped: tuple[str, ...]
    problem: Problem
    chosen: Chosen
    complete: bool  # every visible sight was on offer
    reaches_all: bool  # with them, every point is determined

    @property
    def minutes(self) -> float:
        design, effort = self.chosen.design, self.problem.design.effort
        if not (design.passes and self.reaches_all):
            return math.inf
        return self.standing + effort.pointing_minutes * design.pointings

    @property
    def standing(self) -> float:
        return self.problem.design.effort.setup_minutes * len(self.problem.design.setups)


def optimise(design: Design, site: Site, tolerance: Tolerance) -> Optimisation:
    """``design`` must have no blocked sight."""
    with one_thread():
        return _Optimiser(design, site, tolerance).run()


class _Optimiser:
    def __init__(self, design: Design, site: Site, tolerance: Tolerance) -> None:
        self.design, self.site, self.tolerance = design, site, tolerance
        self.optional = [name for name in design.optional if name in design.observed]

    def run(self) -> Optimisation:
        whole = self._layout((), self.design)
        layouts = sorted([whole, *self._thinner(whole)], key=lambda each: each.minutes)
        refined = _REFINED if len(self.design.setups) <= 12 else 1
        for number, layout in enumerate(layouts[:refined]):
            layouts[number] = self._refine(layout, min(each.minutes for each in layouts))
        proven = len(self.optional) <= _EVERY_SUBSET and all(
            each.chosen.proven and each.complete for each in layouts
        )
        for layout in sorted(layouts, key=lambda each: (each.minutes, len(each.dropped))):
            if layout.minutes < math.inf and (verified := self._verify(layout)):
                return self._outcome(verified, proven and verified is layout)
            proven &= layout.minutes == math.inf
        if not whole.reaches_all:
            most = whole.problem.uniform(whole.problem.max_sets, extras=True)
            whole = replace(whole, chosen=Chosen(whole.problem.assess(most), proven=True))
        return self._outcome(whole, proven or (not whole.reaches_all and whole.complete))

    def _usage(self, design: Design) -> float:
        try:
            return judge(self.tolerance, predict(design), design.sought).usage
        except NetworkError:
            return math.inf

    def _layout(self, dropped: tuple[str, ...], design: Design) -> _Layout:
        widest, complete = widen(design, self.site)
        solution = predict(widest)
        try:
            loose = bool(undetermined(predict(design), design.sought))
        except NetworkError:
            loose = True
        problem = Problem(design, widest, solution, self.tolerance, loose)
        reaches_all = not undetermined(solution, {*design.sought, *self.tolerance.named})
        return _Layout(dropped, problem, quick_choice(problem), complete, reaches_all)

    def _without(self, design: Design, stations: tuple[str, ...]) -> Design | None:
        """Neighbours need only see each other once all the stations between them are gone."""
        for station in stations:
            thinner = drop(design, station, station in self.tolerance.named)
            if thinner is None:
                return None
            design = thinner
        return None if self.site.blocked(design) else design

    def _try(self, dropped: tuple[str, ...]) -> _Layout | None:
        design = self._without(self.design, dropped)
        try:
            return None if design is None else self._layout(dropped, design)
        except NetworkError:
            return None

    def _thinner(self, whole: _Layout) -> list[_Layout]:
        if len(self.optional) <= _EVERY_SUBSET:
            sizes = range(1, len(self.optional) + 1)
            subsets = (each for size in sizes for each in combinations(self.optional, size))
            return [layout for layout in map(self._try, subsets) if layout]
        return self._drop_in_turn(whole)

    def _drop_in_turn(self, best: _Layout) -> list[_Layout]:
        """Try stations in groups, and halve each group that cannot go as a whole."""
        waiting, found = [tuple(self.optional)], []
        while waiting:
            group = waiting.pop()
            layout = self._try((*best.dropped, *group))
            if layout and _merit(layout) < _merit(best):
                found, best = [layout], layout
            elif len(group) > 1:
                waiting += [group[1::2], group[::2]]
        return found

    def _refine(self, layout: _Layout, to_beat: float) -> _Layout:
        rate = self.design.effort.pointing_minutes
        if not layout.reaches_all or to_beat < layout.standing:
            return replace(layout, chosen=replace(layout.chosen, proven=True))
        below = math.inf
        if rate and to_beat < math.inf:
            below = math.ceil((to_beat - layout.standing) / rate - 1e-9)
        return replace(layout, chosen=refine(layout.problem, layout.chosen, below))

    def _verify(self, layout: _Layout) -> _Layout | None:
        """Predict the choice afresh. If rounding tips it over, choose again with a margin."""
        problem = layout.problem
        for margin in (1e-6, 1e-3, None):
            design = problem.to_design(layout.chosen.design.choice)
            if self._usage(design) <= 1 + ROUNDING:
                return layout
            if margin is not None:
                problem.slack = -margin
                layout = replace(layout, chosen=refine(problem, quick_choice(problem)))
        return None

    def _outcome(self, layout: _Layout, proven: bool) -> Optimisation:
        changes, design = [], self.design
        before = self._usage(design) if layout.dropped else 0.0
        one_by_one = len(layout.dropped) <= 12
        for group in [(name,) for name in layout.dropped] if one_by_one else [layout.dropped]:
            thinner = design
            for name in group:
                thinner = drop(thinner, name, name in self.tolerance.named) or thinner
            after, saved = self._usage(thinner), thinner.minutes - design.minutes
            changes.append(Change("drop", group, f"drop {listed(group)}", saved, before, after))
            design, before = thinner, after
        choice = layout.chosen.design.choice
        changes += list_changes(layout.problem, choice)
        return Optimisation(layout.problem.to_design(choice), changes, self.design.minutes, proven)


def _merit(layout: _Layout) -> tuple[float, float]:
    """Cheaper is better; and among those that fail, nearer to passing."""
    return layout.minutes, layout.chosen.design.usage if layout.reaches_all else math.inf
