"""A design as a network, weighted as its reduced field book will be, and its precision."""

import math

from geounc.network.adjustment import predict_tables
from geounc.network.builder import TableBuilder
from geounc.network.equations import COORDINATES
from geounc.network.solution import Solution
from geounc.network.tables import Kind, NetworkTables
from geounc.planning.design import Design, PlannedSetup


def predict(design: Design) -> Solution:
    return predict_tables(design_tables(design))


def design_tables(design: Design) -> NetworkTables:
    """Points and setups keep their order, so their numbers are the same in both."""
    builder = TableBuilder()
    builder.settings, builder.presentation = design.settings, design.presentation
    for name, point in design.points.items():
        point.declare(builder, name)
    for setup in design.setups:
        _add_setup(builder, design, setup)
    for each in design.azimuths:
        builder.observe(Kind.AZIMUTH, each.station, each.target, math.nan, each.sigma)
    for name, point in design.points.items():
        for kind, sigma in zip(COORDINATES[: design.dimension], point.sigmas, strict=False):
            if sigma and name in design.observed:
                builder.observe(kind, name, None, math.nan, sigma)
    return builder.build()


def _add_setup(builder: TableBuilder, design: Design, setup: PlannedSetup) -> None:
    accuracy, station = design.accuracy, design.points[setup.station]
    number, orientation = builder.new_setup(setup.station, accuracy), builder.new_orientation()
    root, spatial = math.sqrt(setup.sets), design.dimension == 3
    has_angles = design.measures_angles(setup)
    for name in setup.targets:
        target, row = design.points[name], (setup.station, name, math.nan)
        # A lone direction only determines its own orientation.
        if has_angles and len(setup.targets) > 1:
            sigma = accuracy.direction / root
            builder.observe(Kind.DIRECTION, *row, sigma, orientation=orientation, setup=number)
        if has_angles and spatial:
            sigma = accuracy.zenith / root
            builder.observe(Kind.ZENITH, *row, sigma, setup=number, curvature=design.curvature)
        if design.measures_distance(setup, name):
            rise = target.height - station.height if spatial else 0.0
            length = math.hypot(target.east - station.east, target.north - station.north, rise)
            kind = Kind.SLOPE if spatial else Kind.DISTANCE
            builder.observe(kind, *row, accuracy.distance(length), setup=number)
