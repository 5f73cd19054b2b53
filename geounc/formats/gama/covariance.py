"""The band matrix of a ``cov-mat``, split into the blocks that are independent of each other."""

from collections.abc import Iterator

import numpy as np

from geounc.formats.gama.values import NEARLY_ZERO, Attributes, ContentError, number
from geounc.network.tables import Floats, Indices

MAX_BLOCK = 5000
_FILL = (
    50  # entries of the dense blocks that each number in a file may bring, beyond one full block
)


class Room:
    """Keeps the memory for dense blocks in proportion to the file, though a band is narrow."""

    def __init__(self) -> None:
        self._left = MAX_BLOCK**2

    def take(self, size: int, written: int) -> None:
        self._left += _FILL * written - size**2
        if size > MAX_BLOCK or self._left < 0:
            raise ContentError(
                f"<cov-mat> chains {size} observations together. The limit is {MAX_BLOCK} in one "
                "matrix, and fewer where a file has many long bands. Split the group."
            )


def split_band(
    attributes: Attributes, text: str, units: Floats, room: Room
) -> tuple[Floats, list[tuple[Indices, Floats]]]:
    """Return standard deviations (NaN inside a block) and the blocks with their rows.

    ``units`` turns each observation of the group into metres or radians, sign included.
    """
    size = len(units)
    rows, columns, entries = _entries(attributes, text, size)
    entries = entries * units[rows] * units[columns]
    variances = entries[rows == columns]
    is_zero = variances < (NEARLY_ZERO * units) ** 2
    if is_zero.any():
        raise ContentError(
            f"<cov-mat> is not positive definite: variance {np.argmax(is_zero) + 1} is not "
            "above zero. To hold a coordinate, fix it."
        )
    sigmas = np.sqrt(variances)
    present = entries != 0
    rows, columns, entries = rows[present], columns[present], entries[present]
    blocks = []
    for first, end, part in _runs(rows, columns, size):
        room.take(end - first, int(part.stop - part.start))
        matrix = _dense(rows[part] - first, columns[part] - first, entries[part], end - first)
        linked = np.flatnonzero(np.count_nonzero(matrix, axis=0) > 1)
        sigmas[first + linked] = np.nan
        blocks.append((first + linked, matrix[np.ix_(linked, linked)]))
    return sigmas, blocks


def _entries(attributes: Attributes, text: str, size: int) -> tuple[Indices, Indices, Floats]:
    """The upper triangle as rows, columns and values, in the order written."""
    dim, band = (number(attributes.get(key, ""), key) for key in ("dim", "band"))
    if dim != size:
        raise ContentError(
            f'<cov-mat> has dim="{dim:g}", but its group holds {size} observed values.'
        )
    if not (band.is_integer() and 0 <= band < dim):
        raise ContentError(f'<cov-mat> has band="{band:g}". It must be from 0 to dim − 1.')
    widths = np.minimum(int(band) + 1, np.arange(size, 0, -1))
    words = text.split()
    if len(words) != widths.sum():
        raise ContentError(
            f"<cov-mat> with dim {size} and band {band:g} needs {widths.sum()} numbers, "
            f"but holds {len(words)}."
        )
    rows = np.repeat(np.arange(size), widths)
    columns = rows + np.arange(len(rows)) - np.repeat(np.cumsum(widths) - widths, widths)
    return rows, columns, np.array([number(word, "cov-mat") for word in words])


def _runs(rows: Indices, columns: Indices, size: int) -> Iterator[tuple[int, int, slice]]:
    """Each run of two or more rows that nothing ties to the next, with its entries."""
    starts = np.searchsorted(rows, np.arange(size + 1))
    reach = np.maximum.accumulate(columns)[starts[1:] - 1]
    first = 0
    for end in (np.flatnonzero(reach == np.arange(size)) + 1).tolist():
        if end - first > 1:
            yield first, end, slice(starts[first], starts[end])
        first = end


def _dense(rows: Indices, columns: Indices, entries: Floats, size: int) -> Floats:
    matrix = np.zeros((size, size))
    matrix[rows, columns] = matrix[columns, rows] = entries
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        raise ContentError(
            "<cov-mat> is not positive definite. It lists the upper triangle, row by row."
        ) from None
    return matrix
