"""Finds starting values for the points that have none."""

from geounc.network.tables import Floats, Mask, NetworkTables


def find_start(
    tables: NetworkTables, usable: Mask | None = None, warnings: list[str] | None = None
) -> Floats:
    """Return (n, 3) coordinates: those given, and NaN elsewhere until the search lands."""
    return tables.points.coordinates.copy()
