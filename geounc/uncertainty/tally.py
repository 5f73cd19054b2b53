"""Moments and quantiles of a stream of draws, in bounded memory."""

import numpy as np

from geounc.uncertainty.graph import Floats

KEPT_NUMBERS = 2**23
"""Draws are kept up to this many numbers (64 MB). After that, quantiles come from histograms."""

MAX_COVARIANCE = 500
_REACH = 10.0


class _Histogram:
    """One histogram for each element, with bins that widen away from the middle like sinh."""

    def __init__(self, first: Floats) -> None:
        low, self.middle, high = np.quantile(first, [0.25, 0.5, 0.75], axis=1, keepdims=True)
        scale = np.where(high > low, high - low, first.std(axis=1, keepdims=True))
        self.scale = np.where(scale > 0, scale, 1.0)
        self.bins = int(np.clip(KEPT_NUMBERS // len(first), 128, 2**16))
        self.counts = np.zeros((len(first), self.bins), np.int64)
        self.lowest, self.highest = first.min(axis=1), first.max(axis=1)

    def add(self, draws: Floats) -> None:
        place = np.arcsinh((draws - self.middle) / self.scale) / (2 * _REACH) + 0.5
        slot = np.clip(place * self.bins, 0, self.bins - 1).astype(np.intp)
        slot += np.arange(len(draws))[:, None] * self.bins
        np.add.at(self.counts.reshape(-1), slot.ravel(), 1)
        self.lowest = np.minimum(self.lowest, draws.min(axis=1))
        self.highest = np.maximum(self.highest, draws.max(axis=1))

    def quantiles(self, element: int, probabilities: Floats) -> Floats:
        edges = np.sinh(np.linspace(-_REACH, _REACH, self.bins + 1))
        edges = edges * self.scale[element] + self.middle[element]
        edges[[0, -1]] = -np.inf, np.inf
        edges = np.clip(edges, self.lowest[element], self.highest[element])
        below = np.concatenate([[0], self.counts[element].cumsum()])
        return np.asarray(np.interp(probabilities * below[-1], below, edges))


class Tally:
    """What is known of each element after the draws so far. Draws come as (elements, count)."""

    def __init__(self, size: int, *, with_covariance: bool = True) -> None:
        self.size, self.count = size, 0
        self.mean, self._squares = np.zeros(size), np.zeros(size)
        wanted = with_covariance and 1 < size <= MAX_COVARIANCE
        self._products = np.zeros((size, size)) if wanted else None
        self._kept: list[Floats] = []
        self._sorted: Floats | None = None
        self._histogram: _Histogram | None = None

    def add(self, draws: Floats) -> None:
        self._add_moments(draws)
        self._sorted = None
        if self._histogram is not None:
            self._histogram.add(draws)
            return
        self._kept.append(draws)
        if self.count * self.size > KEPT_NUMBERS:
            self._histogram = _Histogram(np.concatenate(self._kept[:32], axis=1))
            for each in self._kept:
                self._histogram.add(each)

    def _add_moments(self, draws: Floats) -> None:
        """Chan's pairwise update, which does not lose digits to a large mean."""
        count = draws.shape[1]
        centred = draws - draws[:, :1]
        offset = centred.mean(axis=1)
        centred -= offset[:, None]
        shift = draws[:, 0] + offset - self.mean
        weight = self.count * count / (self.count + count)
        self._squares += np.einsum("ij,ij->i", centred, centred) + weight * shift**2
        if self._products is not None:
            self._products += centred @ centred.T + weight * np.outer(shift, shift)
        self.count += count
        self.mean += shift * (count / self.count)

    @property
    def deviation(self) -> Floats:
        return np.sqrt(self._squares / (self.count - 1))

    @property
    def covariance(self) -> Floats | None:
        products = np.diag(self._squares) if self.size == 1 else self._products
        return None if products is None else products / (self.count - 1)

    @property
    def kept(self) -> Floats:
        """The first draws, in order: all of them unless there were too many."""
        if len(self._kept) > 1:
            self._kept = [np.concatenate(self._kept, axis=1)]
        return self._kept[0]

    def _ordered(self) -> Floats:
        if self._sorted is None:
            self._sorted = np.sort(self.kept, axis=1)
        return self._sorted

    def quantiles(self, *probabilities: float) -> Floats:
        """One row for each probability."""
        wanted = np.clip(probabilities, 0, 1)
        if self._histogram is not None:
            return np.array([self._histogram.quantiles(i, wanted) for i in range(self.size)]).T
        rank = np.clip(wanted * self.count - 0.5, 0, self.count - 1)
        below, above = (self._ordered()[:, f(rank).astype(int)] for f in (np.floor, np.ceil))
        return np.asarray(below + (above - below) * (rank % 1)).T

    def symmetric(self, probability: float) -> Floats:
        return self.quantiles((1 - probability) / 2, (1 + probability) / 2)

    def shortest(self, probability: float) -> Floats:
        """The ends of the shortest interval, one row each."""
        ends = np.empty((2, self.size))
        starts = np.linspace(0, 1 - probability, 1001)
        span = min(round(probability * self.count), self.count - 1)
        for element in range(self.size):
            if self._histogram is None:
                ordered = self._ordered()[element]
                low, high = ordered[: self.count - span], ordered[span:]
            else:
                low, high = self._histogram.quantiles(
                    element, np.add.outer([0, probability], starts)
                )
            best = np.argmin(high - low)
            ends[:, element] = low[best], high[best]
        return ends
