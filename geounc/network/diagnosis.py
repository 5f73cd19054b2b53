"""Puts an undetermined motion of a network into words, with the fix."""

import numpy as np

from geounc.network import motions
from geounc.network.selection import listed
from geounc.network.tables import Floats, Mask
from geounc.network.unknowns import Unknowns

_SHIFTS = [motions.SHIFT_EAST, motions.SHIFT_NORTH]


class Undetermined(Exception):  # noqa: N818  a signal within the package, not a user's error
    """Some coordinates can move without changing any observation or the datum."""

    def __init__(self, moving: Mask, motion: str, fix: str) -> None:
        super().__init__(motion)
        self.moving, self.motion, self.fix = moving, motion, fix

    def explain(self, names: list[str]) -> str:
        points = listed(names[point] for point in np.flatnonzero(self.moving.any(axis=1)))
        fix = self.fix[0].upper() + self.fix[1:]
        return f"The network can {self.motion}. {fix}. This leaves {points} undetermined."


def diagnose(
    free: Floats, unknowns: Unknowns, coordinates: Floats, names: list[str]
) -> Undetermined:
    """``free`` holds the undetermined motions, one to a column."""
    free = free[: unknowns.coordinate_count]
    moves = (np.abs(free) > 1e-6 * np.abs(free).max(axis=0)).any(axis=1)
    moving = np.zeros(coordinates.shape, dtype=bool)
    moving[unknowns.point[moves], unknowns.axis[moves]] = True
    involved = np.isin(unknowns.point, unknowns.point[moves])
    span = np.linalg.qr(free[involved])[0]
    places = np.nan_to_num(coordinates[unknowns.point[involved]])
    centre = places.mean(axis=0)
    whole = motions.point_motions(places - centre, unknowns.axis[involved])

    def is_free(motion: Floats, along_with: list[int]) -> Floats | None:
        """The amounts of other motions that make this one unresisted, if there are such."""
        both = np.column_stack([motion, whole[:, along_with]])
        resisted = both - span @ (span.T @ both)
        lengths = np.maximum(np.linalg.norm(both[:, 1:], axis=0), 1e-300)
        helps = np.linalg.norm(resisted[:, 1:], axis=0) > 1e-7 * lengths
        amounts = np.linalg.lstsq(resisted[:, 1:] * helps, -resisted[:, 0], rcond=1e-9)[0]
        total, left = (np.linalg.norm(each @ [1, *amounts]) for each in (both, resisted))
        return amounts if total > 1e-6 and left < 1e-5 * total else None

    found: dict[str, str] = {}
    shifts = any(is_free(whole[:, axis], []) is not None for axis in _SHIFTS)
    if shifts:
        found["shift"] = "fix a point"
    if is_free(whole[:, motions.SHIFT_UP], []) is not None:
        found["shift in height"] = "fix a height"
    if (amounts := is_free(whole[:, motions.ROTATION], _SHIFTS)) is not None:
        pivot = centre[:2] + np.array([amounts[1], -amounts[0]])
        gaps = np.nan_to_num(np.linalg.norm(coordinates[:, :2] - pivot, axis=1), nan=np.inf)
        about = f" about {names[gaps.argmin()]}" if gaps.min() < 1e-3 and not shifts else ""
        found[f"rotate{about}"] = "fix a second point, add an azimuth"
    others = [*_SHIFTS, motions.SHIFT_UP]
    if is_free(whole[:, motions.SCALE], [*others, motions.STRETCH_UP]) is not None:
        found["change its scale"] = "fix a second point, add a distance"
    for tilt, other in (
        (motions.TILT_EAST, motions.TILT_NORTH),
        (motions.TILT_NORTH, motions.TILT_EAST),
    ):
        if is_free(whole[:, tilt], [*others, other, motions.ROTATION]) is not None:
            found["tilt"] = "fix more heights, add zenith angles"
    if not found:
        return Undetermined(moving, "move against the rest", "add observations that brace it")
    steps = ", ".join(dict.fromkeys(", ".join(found.values()).split(", ")))
    *first, last = found
    motion = f"{', '.join(first)} and {last}" if first else last
    return Undetermined(moving, motion, f"{steps}, or use --free")
