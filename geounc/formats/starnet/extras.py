"""Points that STAR*NET does not adjust: side shots, and azimuth marks."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np

from geounc.formats.starnet.measurements import Placed
from geounc.formats.starnet.records import blame
from geounc.formats.starnet.rows import RowWriter
from geounc.network.builder import TableBuilder
from geounc.network.tables import Kind

_NOMINAL_RANGE = 1000.0


def add_side_shots(writer: RowWriter, shots: list[Placed]) -> None:
    """Each shot gets a point of its own, so that none can pull on the network."""
    taken = set(writer.named)
    counts: Counter[str] = Counter()
    builder = writer.builder
    for record, rows in shots:
        name = own = rows[0].target
        row = builder.index.get(name)
        if name in taken or (row is not None and not np.isnan(builder.coordinates[row]).all()):
            counts[name] += 1
            own = f"{name} (shot {counts[name]})"
            builder.warnings.append(
                f'{record.place}: {name} is already a point, so this side shot is kept as "{own}". '
                "Change SS to M to adjust with it."
            )
        taken.add(name)
        builder.use_file(record.file)
        builder.point(own, description=record.description)
        with blame(record):
            for each in rows:
                writer.write(replace(each, target=own), record.line)


def range_azimuth_marks(builder: TableBuilder) -> None:
    """Give a nominal distance to each point that only carries a bearing to one station."""
    tables = builder.build()
    table, names = tables.observations, tables.points.names
    unplaced = np.isnan(tables.points.coordinates[:, 0])
    azimuths = np.flatnonzero(table.kind == Kind.AZIMUTH)
    ends = np.concatenate([table.station[azimuths], table.target[azimuths]])
    suspects = ends[unplaced[ends]]
    involved = np.isin(table.station, suspects) | np.isin(table.target, suspects)
    seen: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
    for row in np.flatnonzero(involved | np.isin(table.backsight, suspects)).tolist():
        station = int(table.station[row])
        for end in (int(table.target[row]), int(table.backsight[row])):
            seen[end].append((station, row))
            if end >= 0:
                seen[station].append((end, row))
    for mark in np.unique(suspects).tolist():
        stations = {station for station, _ in seen[mark]}
        kinds = {int(table.kind[row]) for _, row in seen[mark]}
        if len(stations) == 1 and len(kinds) > 1 and max(kinds) == Kind.AZIMUTH:
            station, row = seen[mark][0]
            builder.use_file(tables.files[table.file[row]])
            line = int(table.line[row])
            builder.observe(
                Kind.DISTANCE, names[station], names[mark], _NOMINAL_RANGE, 0, line=line
            )
            builder.point(names[mark], description="azimuth mark, at a nominal distance")
            builder.warnings.append(
                f"{tables.place(row)}: {names[mark]} only carries a bearing, so it is put at a "
                f"nominal {_NOMINAL_RANGE:g} m from {names[station]}. Do not use its coordinates."
            )
