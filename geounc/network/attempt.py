"""Gets a network to a first solution: finds starting values, and sheds what cannot be solved."""

from dataclasses import replace
from itertools import islice

import numpy as np

from geounc.errors import InputError, NetworkError
from geounc.network.diagnosis import Undetermined
from geounc.network.iteration import Fit, Progress, Solver
from geounc.network.selection import UNOBSERVED, Selection, listed, needed_coordinates
from geounc.network.system import Model
from geounc.network.tables import Floats, Mask, Role


class Attempt:
    """A network being adjusted. ``fit`` may be called again after rows were left out."""

    def __init__(self, selection: Selection, progress: Progress) -> None:
        self.selection, self.progress = selection, progress
        self.reference = selection.coordinates.copy()
        self.solver: Solver

    def find_start(self) -> None:
        selection = self.selection
        selection.coordinates = self.starting_values(forget=np.zeros_like(selection.adjusted))
        # Points on one spot often carry placeholders, and the observations know better.
        doubtful = np.zeros_like(selection.adjusted)
        doubtful[[point for _, *pair in selection.coincident() for point in pair], :2] = True
        if (doubtful := doubtful & selection.adjusted).any():
            names = selection.tables.points.names
            pairs = (f"{names[a]} and {names[b]}" for _, a, b in selection.coincident())
            selection.warnings.append(
                f"{listed(pairs)} start on the same spot, so new starting values were sought."
            )
            selection.coordinates = self.starting_values(forget=doubtful)
        self.reference = np.where(np.isnan(self.reference), selection.coordinates, self.reference)

    def starting_values(self, forget: Mask) -> Floats:
        """Fill in missing coordinates, and find those in ``forget`` afresh where possible."""
        selection = self.selection
        known = np.where(forget, np.nan, selection.coordinates)
        wanted = selection.adjusted & needed_coordinates(selection.tables, selection.used)
        if not np.isnan(known[wanted]).any():
            return selection.coordinates
        from geounc.network.start.search import find_start

        self.progress("finding starting values")
        points = replace(
            selection.tables.points,
            coordinates=known,
            plane_role=selection.roles[:, 0],
            height_role=selection.roles[:, 2],
        )
        tables = replace(selection.tables, points=points)
        found = find_start(tables, selection.used | selection.guiding, warnings=selection.warnings)
        return np.where(selection.adjusted & np.isfinite(found), found, selection.coordinates)

    def fit(self, limit: int) -> Fit:
        selection, names = self.selection, self.selection.tables.points.names
        first_trouble = ""
        while True:
            selection.prune()
            if first_trouble and not selection.has_work():
                raise NetworkError(first_trouble)
            self._check_remainder()
            model = Model(selection.tables, selection.used, selection.adjusted)
            datum = selection.roles == Role.DATUM
            self.solver = Solver(model, datum, self.reference, self.progress)
            try:
                return self.solver.iterate(self.solver.start(selection.coordinates), limit)
            except Undetermined as trouble:
                explanation = " ".join([trouble.explain(names), *self._first_omission()])
                if (trouble.moving.any(axis=1) == selection.adjusted.any(axis=1)).all():
                    raise NetworkError(explanation) from None
                first_trouble = first_trouble or explanation
                selection.give_up(trouble.moving, f"it can {trouble.motion}; {trouble.fix}")

    def _first_omission(self) -> list[str]:
        """The earliest loss is often the cause of the later ones."""
        first = islice(self.selection.left_out.items(), 1)
        return [f"{self.selection.tables.locate(row)} is left out: {why}." for row, why in first]

    def _check_remainder(self) -> None:
        selection, tables = self.selection, self.selection.tables
        if not len(tables.observations):
            raise InputError(f"{listed(tables.files) or 'The network'} has no observations.")
        # With only fixed points there is still a result: how the observations fit them.
        hopeless = selection.undetermined and not selection.adjusted.any()
        if selection.used.any() and not hopeless:
            return
        names = tables.points.names
        lost = [(p, why) for p, why in selection.undetermined.items() if UNOBSERVED not in why]
        causes = self._first_omission()
        causes += [f"{names[point]}: {why}." for point, why in lost[:2]]
        raise NetworkError(
            f"No point can be determined. {' '.join([*selection.warnings, *causes])} "
            "Add observations or control, or bring those points into the adjustment."
        )
