"""Observations packed as they arrive, which takes less time and memory than a table builder."""

from struct import Struct
from typing import Any

import numpy as np

from geounc.network.tables import NONE, Observations

_INDICES = ("kind", "station", "target", "backsight", "orientation", "line")
_FLOATS = ("value", "sigma", "instrument_height", "target_height")
_ROW = Struct(f"={len(_INDICES)}i{len(_FLOATS)}d")

pack_row = _ROW.pack
"""Takes the six indices and then the four numbers, in the order above."""


def count_rows(rows: bytearray) -> int:
    return len(rows) // _ROW.size


def unpack_rows(rows: bytearray) -> Observations:
    """The rows as a table of one file, in a flat space and with no shared errors."""
    layout = [(name, "i4") for name in _INDICES] + [(name, "f8") for name in _FLOATS]
    packed = np.frombuffer(rows, np.dtype(layout))
    columns: dict[str, Any] = {name: packed[name].astype(np.intp) for name in _INDICES}
    columns |= {name: packed[name].copy() for name in _FLOATS}
    return Observations(
        **columns,
        setup=np.full(len(packed), NONE),
        scale=np.ones(len(packed)),
        curvature=np.zeros(len(packed)),
        file=np.zeros(len(packed), dtype=np.intp),
    )
