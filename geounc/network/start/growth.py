"""Grows a frame point by point, always taking the best-checked steps first."""

from collections.abc import Callable, Iterable

from geounc.network.start.consensus import Trust, penalty
from geounc.network.start.frame import Frame
from geounc.network.start.locate import CLEAR_MARGIN, Fix, locate
from geounc.network.start.lookahead import settle, unfolded
from geounc.network.start.relaxation import Relaxation
from geounc.network.start.sights import Bundle


class Growth:
    """``may_place`` keeps a local frame from running through all that is already known."""

    def __init__(self, frame: Frame, may_place: Callable[[int], bool] = lambda _: True) -> None:
        self.frame = frame
        self.work = 0
        self._may_place = may_place
        self._fresh: dict[int, None] = {}
        # What is possible but not confirmed, by trust: points to place and bundles to orient.
        self._fixes: dict[Trust, dict[int, Fix]] = {trust: {} for trust in Trust}
        self._bundles: dict[Trust, dict[Bundle, float]] = {trust: {} for trust in Trust}
        self._unsettled: dict[int, Fix] = {}
        self._suspects: list[int] = []
        self._relaxation = Relaxation(frame)

    def place(self, point: int, position: complex) -> None:
        self.frame.positions[point] = position
        self._forget(point)
        self._fresh[point] = None
        self._fresh.update(self.frame.sights.neighbours[point])
        self.work += 1 + len(self.frame.sights.neighbours[point])

    def orient(self, bundle: Bundle, orientation: float) -> None:
        self.frame.orient(bundle, orientation)
        self._bundles[Trust.UNCHECKED].pop(bundle, None)
        self._bundles[Trust.DOUBTFUL].pop(bundle, None)
        self._fresh.update(dict.fromkeys(bundle.directions))

    def revisit(self, points: Iterable[int]) -> None:
        self._fresh.update(dict.fromkeys(points))

    def run(self) -> None:
        """Go on until nothing more can be placed without guessing."""
        while True:
            if self._fresh:
                self._examine()
            elif not (self._take_unchecked() or self._take_doubtful() or self._take_ambiguous()):
                break
        self._review()

    def guess(self) -> tuple[int, complex, complex] | None:
        """Place one point that fits two places. Return it, the place taken and the other."""
        if not self._unsettled:
            return None
        point, fix = next(iter(self._unsettled.items()))
        assert fix.rival is not None
        taken = unfolded(self.frame, point, fix.position, fix.rival)
        self.place(point, taken)
        return point, taken, fix.rival if taken == fix.position else fix.position

    def _examine(self) -> None:
        frame, fresh, self._fresh = self.frame, self._fresh, {}
        for point in fresh:
            if point not in frame.positions:
                self._try_to_place(point)
            if point in frame.positions:
                for bundle in frame.unoriented(point):
                    self._try_to_orient(bundle)
        if self._relaxation.is_due() and self._relaxation.run():
            for waiting in self._fixes.values():
                self.revisit(waiting)
            self.revisit(b.station for waiting in self._bundles.values() for b in waiting)

    def _try_to_place(self, point: int) -> None:
        self._forget(point)
        fix = self.frame.find_position(point) if self._may_place(point) else None
        if fix is not None and fix.trust == Trust.CONFIRMED:
            self._accept(point, fix)
        elif fix is not None:
            self._fixes[fix.trust][point] = fix

    def _try_to_orient(self, bundle: Bundle) -> None:
        found = self.frame.find_orientation(bundle)
        if found is not None and found[1] == Trust.CONFIRMED:
            self.orient(bundle, found[0])
        elif found is not None:
            self._bundles[Trust.UNCHECKED].pop(bundle, None)
            self._bundles[found[1]][bundle] = found[0]

    def _take_unchecked(self) -> bool:
        """All at once: they then check each other, and give the next station a broad base."""
        fixes, bundles = self._fixes[Trust.UNCHECKED], self._bundles[Trust.UNCHECKED]
        if not fixes and not bundles:
            return False
        self._fixes[Trust.UNCHECKED], self._bundles[Trust.UNCHECKED] = {}, {}
        for bundle, orientation in bundles.items():
            self.orient(bundle, orientation)
        for point, fix in fixes.items():
            self._accept(point, fix)
        return True

    def _take_doubtful(self) -> bool:
        if fixes := self._fixes[Trust.DOUBTFUL]:
            self._accept(*next(iter(fixes.items())))
        elif bundles := self._bundles[Trust.DOUBTFUL]:
            self.orient(*next(iter(bundles.items())))
        else:
            return False
        return True

    def _take_ambiguous(self) -> bool:
        waiting = self._fixes[Trust.AMBIGUOUS]
        while waiting:
            point = next(iter(waiting))
            fix = waiting.pop(point)
            assert fix.rival is not None
            position = settle(self.frame, point, fix.position, fix.rival)
            if position is not None:
                self._accept(point, fix._replace(position=position))
                return True
            self._unsettled[point] = fix
        return False

    def _accept(self, point: int, fix: Fix) -> None:
        self.place(point, fix.position)
        self._relaxation.note(point, fix)
        if fix.trust != Trust.CONFIRMED:
            self._suspects.append(point)

    def _forget(self, point: int) -> None:
        for waiting in self._fixes.values():
            waiting.pop(point, None)
        self._unsettled.pop(point, None)

    def _review(self) -> None:
        """Move each point that was placed without a check, if its neighbours now outvote it."""
        frame, suspects, self._suspects = self.frame, self._suspects, []
        for point in suspects:
            if len(frame.sights.neighbours[point]) < 3:
                continue
            evidence = frame.evidence(point)
            cost = sum(map(penalty, evidence.misfits(frame.positions[point])))
            fix = locate(evidence) if cost > 3 * CLEAR_MARGIN else None
            if fix is not None and fix.trust == Trust.CONFIRMED and fix.cost < cost / 2:
                frame.positions[point] = fix.position
