import math
from pathlib import Path

import numpy as np
import pyproj
import pytest
from pytest import approx

import geounc as gu
from geounc.errors import InputError
from geounc.formats.starnet.options import StarnetOptions
from geounc.formats.starnet.reader import read_starnet
from geounc.models.accuracy import EARTH_RADIUS, Accuracy
from geounc.network.adjustment import adjust_tables
from geounc.network.builder import TableBuilder
from geounc.network.tables import NONE, Kind, Role
from geounc.workflow.load import load_survey
from tests.formats.starnet.samples import PLANE, PROJECT, SPATIAL

SECOND, GON, US_FOOT = math.radians(1 / 3600), math.pi / 200, 1200 / 3937
INSTRUMENT = Accuracy(
    direction=2 * SECOND,
    distance_constant=0.003,
    distance_ratio=20e-6,
    instrument_centring=0.001,
    target_centring=0.002,
    height=0.003,
    centring="independent",
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(text, name="f.dat"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def tables_of(text, **options):
    builder = TableBuilder()
    read_starnet([save(text)], builder, StarnetOptions(**{"accuracy": INSTRUMENT, **options}))
    return builder.build()


def rows_of(text, **options):
    """Each observation in words, with its value in degrees or metres."""
    tables = tables_of(text, **options)
    table = tables.observations
    return [
        (tables.describe(row), round(math.degrees(value) if Kind(kind).is_angular else value, 6))
        for row, (kind, value) in enumerate(zip(table.kind, table.value, strict=True))
    ]


def test_plane_data_adjusts_with_no_job():
    result = gu.adjust(save(PLANE))
    assert result.point("P").value.magnitude[:2] == approx([2100, 1000], abs=1e-4)
    assert result.dof == 3


def test_spatial_data_adjusts_with_no_job():
    result = gu.adjust(save(SPATIAL))
    assert result.point("P").value.magnitude == approx([2100, 1000, 59.8], abs=2e-3)
    assert result.point("Q").value.magnitude == approx([2000, 980, 50], abs=2e-3)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("A 1-2-3 -10-30-00", [("angle 2-1-3", 349.5)]),
        (".order fromatto\na 1-2-3 0-0-36", [("angle 1-2-3", 0.01)]),
        (".UNITS GONS\nA 1-2-3 50.5", [("angle 2-1-3", 45.45)]),
        (".UNITS DMS\nA 1-2-3 10.3000", [("angle 2-1-3", 10.5)]),
        ("B 1-2 S10-30-00W\nB 1-3 N10-30-00W", [("azimuth 1-2", 190.5), ("azimuth 1-3", 349.5)]),
        ("BM 1-2 S10-00-00E 5", [("azimuth 1-2", 170), ("distance 1-2", 5)]),
        (".U FeetInt\nD 1-2 10\n.U\nD 1-2 10", [("distance 1-2", 3.048), ("distance 1-2", 10)]),
        (".MULT 2\nD 1-2 10\n.MULT\nD 1-2 10", [("distance 1-2", 20), ("distance 1-2", 10)]),
        (".SEP :\nD a-1:A-1 10", [("distance a-1-A-1", 10)]),
        ('M 1 2 3 10-00-00 5 "a remark', [("angle 2-1-3", 10), ("distance 1-3", 5)]),
        ("M 1-2-3 ? 5", [("distance 1-3", 5)]),
        (".DATA OFF\nD 1-2 9\n.DATA ON\nD 1-2 10 # D 1-3 5", [("distance 1-2", 10)]),
        (".ALIAS NAME 2 2a 2b\nD 1-2b 10\n.REL 1-2", [("distance 1-2", 10)]),
        (".3D\nDV 1-2 10 280-00-00", [("slope 1-2", 10), ("zenith 1-2", 80)]),
        (".3D\n.DELTA ON\nDV 1-2 9 1 2/1.5", [("distance 1-2", 9), ("height difference 1-2", 1.5)]),
        ("DB 1\nDN 2 10-00-00\nDN 2 190-00-00\nDE", [("direction 1-2", 10)] * 2),
        ("TB 0\nT 1 90-0-0 5\nTE 2 80-0-0 3", [
            ("angle 0-1-2", 90), ("distance 1-2", 5), ("angle 1-2-3", 80),
        ]),
        ("TB N10-00-00E\nT 1 90-0-0 5\nTE 2 80-0-0 0-0-0", [
            ("azimuth 1-2", 100), ("distance 1-2", 5), ("azimuth 2-1", 280),
        ]),
    ],
)  # fmt: skip
def test_lines_and_options(text, rows):
    assert rows_of(text) == rows


def test_control_is_fixed_weighted_or_a_start():
    text = ".3D\n.ORDER EN\nC F 1 2 3!!*\nC W 4 5 6 0.01 0.02 !\nC S 7 8 9\nE E 9 0.03\nD F-S 5"
    tables = tables_of(text)
    points, table = tables.points, tables.observations
    assert points.coordinates[:3].tolist() == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
    assert np.flatnonzero(points.plane_role == Role.FIXED).tolist() == [0]
    assert np.flatnonzero(points.height_role == Role.FIXED).tolist() == [1]
    assert table.kind[:3].tolist() == [Kind.EAST, Kind.NORTH, Kind.HEIGHT]
    assert table.sigma[:3].tolist() == [0.01, 0.02, 0.03]


def test_standard_errors_are_typed_or_the_instruments():
    text = "M 1-2-3 9-0-0 100 4 &\nM 1-2-3 9-0-0 100 !*\n.EDM PROP\nD 1-3 200\n.ADDC ON\nD 1-3 9 .1"
    table = tables_of(text).observations
    assert table.sigma == approx([4 * SECOND, 0.005, 0, math.inf, 0.005, 0.1])
    assert (table.setup != NONE).tolist() == [False, True, False, False, True, True]


def test_weights_follow_the_formulas_of_starnet():
    """Each row is inflated on its own: from A, 100 m level to B and 10 m up to P."""
    solution = adjust_tables(tables_of(SPATIAL))
    variances = solution.system.variance
    across, up, slope = 0.001**2 + 0.002**2, 2 * 0.003**2, 100.499
    assert variances[0] == approx((2 * SECOND) ** 2 + across / 100**2, rel=1e-3)
    steep = (100**2 * across + 10**2 * up) / slope**2
    assert variances[4] == approx((0.003 + 20e-6 * slope) ** 2 + steep, rel=1e-3)
    assert variances[5] == approx((30 * SECOND) ** 2)
    flat = (10**2 * across + 100**2 * up) / slope**4
    assert variances[8] == approx((2 * SECOND) ** 2 + flat, rel=1e-3)


def test_refraction_is_half_of_k():
    text = ".3D\nV 1-2 90-0-0\n.REF 0.1\nV 1-2 90-0-0\n.CURVE OFF\nV 1-2 90-0-0"
    assert tables_of(text).observations.curvature * 2 * EARTH_RADIUS == approx([0.86, 0.8, 0])


def test_a_side_shot_never_pulls_on_the_network():
    tables = tables_of(PLANE + "SS A-B-P 90-01-00 100.5\n")
    assert tables.describe(len(tables.observations) - 1) == "distance A-P (shot 1)"
    assert "f.dat:11: P is already a point" in tables.warnings[0]


def test_what_is_not_stated_is_said():
    warnings = " ".join(tables_of("C 1 1 1\nD 1-2 5\nL 1-2 1 9", accuracy=None).warnings)
    for key in ("Coordinate order", "Length unit", "Instrument", "Levelling"):
        assert f"{key} not stated" in warnings


@pytest.mark.parametrize("given", ["day.dat", "job.snproj"])
@pytest.mark.parametrize("project", [PROJECT, PROJECT.replace("*STAR*NET 3", "\n#")])
def test_the_project_file_gives_the_settings(given, project):
    save(project, "job.snproj")
    save("C A 10 20 ! !\nC B 10 90 ! !\nM B-A-P 90-0-0 100\n.INST fine\nD A-P 100\n", "day.dat")
    tables = load_survey([Path(given)]).tables
    table = tables.observations
    assert tables.describe(0) == "angle B-A-P"
    assert tables.points.coordinates[0, :2] == approx([10 * US_FOOT, 20 * US_FOOT])
    assert table.sigma == approx([4 * SECOND, 0.003 + 2e-6 * 100 * US_FOOT, 0.001])
    assert table.scale[1:] == approx([0.9999] * 2)
    assert not tables.warnings


def test_geodetic_positions_and_gnss_vectors_land_on_the_grid():
    places = [(15.0, 50.0, 345.0), (15.01, 50.005, 372.0)]
    centred = pyproj.Transformer.from_crs(4979, 4978, always_xy=True)
    start, end = (np.array(centred.transform(*place)) for place in places)
    vector = "G0\nG1 A-B {} {} {}\nG2 1e-6 1e-6 1e-6\nG3 0 0 0\n".format(*end - start)
    save(".3D\n.LONG NEG\nPH A 50-00-00 15.0000 345 ! ! !\n.GPS WEIGHT COVAR\n" + vector)
    job = save('observations = ["f.dat"]\ncrs = "EPSG:32633"\ngeoid_height = 45\n', "job.toml")
    point = gu.adjust(job).point("B")
    plane = pyproj.Proj(32633)(*places[1][:2])
    assert point.value.magnitude == approx([*plane, 372 - 45], abs=1e-4)
    assert point.uncertainty.magnitude == approx([0.001] * 3, rel=1e-3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("X 1-2 5", "no data code"),
        ("D 1-2 5x", "not a number"),
        ("D 1-2 5,5", "not a number"),
        ("D 1-2 -5", "above zero"),
        ("D 1 5.5 0.01", "from-to"),
        ("D 1-1 5", "same point twice"),
        ("A 1-2-3 10-61-00", "below 60"),
        ("A 1-2-3 10.3000", "add .UNITS GONS"),
        ("M 1-2-3 10-00-00", "takes 2 values"),
        ("C 1 5 5 !", "one to each"),
        ("DN 1 0-0-0", "out of place"),
        ("DB 1", "has no DE"),
        ("TB 1", "has no TE"),
        (".UNITS Feet", "ambiguous"),
        (".MAPMODE ON", "could change the result"),
        (".INCLUDE absent.dat", "does not exist"),
        ("P 1 50-0-0 15-0-0", "need a grid"),
    ],
)
def test_faults_name_their_line(line, cause):
    with pytest.raises(InputError, match=f"^f.dat:2: .*{cause}"):
        tables_of(f"D 8-9 10\n{line}\n")


def test_includes_are_found_as_on_windows():
    Path("sub").mkdir()
    save(".UNITS FeetInt\nD 1-3 10\n", "sub/more data.dat")
    tables = tables_of('D 1-2 10\n.INCLUDE "sub\\MORE DATA.DAT"\nD 1-4 10\n')
    assert tables.observations.value == approx([10, 3.048, 3.048])
    assert [Path(tables.place(row)).name for row in (1, 2)] == ["more data.dat:2", "f.dat:3"]


def test_includes_that_loop_are_refused():
    save(".INCLUDE ./f.dat\n", "g.dat")
    with pytest.raises(InputError, match=r"g\.dat:1: .*includes itself"):
        tables_of("D 1-2 10\n.INCLUDE g.dat\n")


def test_includes_nest_20_deep_and_no_more():
    for level in range(1, 21):
        save(f".INCLUDE {level + 1}.dat\n", f"{level}.dat")
    save("D 1-2 10\n", "21.dat")
    assert rows_of(".INCLUDE 2.dat") == [("distance 1-2", 10)]
    with pytest.raises(InputError, match=r"20\.dat:1: includes nest over 20 deep"):
        tables_of(".INCLUDE 1.dat")


def test_includes_cannot_multiply_a_file():
    for level in range(15):
        save(f".INCLUDE {level + 1}.dat\n" * 9, f"{level}.dat")
    save("D 1-2 10\n", "15.dat")
    with pytest.raises(InputError, match="included over 10 times"):
        tables_of(".INCLUDE 0.dat")


def test_read_shows_the_lines_as_typed():
    readings = gu.read(save(SPATIAL))
    first = readings.setups[0]
    reverse = first.sightings[2]
    assert (first.station, first.instrument_height, reverse.target) == ("A", 1.5, "P")
    assert (reverse.hz, reverse.slope, reverse.target_height) == (300, 100.499, 1.7)
    assert reverse.zenith == approx((275 + 42 / 60 + 38 / 3600) / 0.9)
    assert [(each.station, each.backsight) for each in readings.setups[1:]] == [
        ("B", "A"),
        ("A", "B"),
    ]
    assert [(each.east, each.role) for each in readings.points] == [
        (2000, "fixed"),
        (2000, "fixed-plane"),
    ]
    assert readings.levellings[0].height_difference == 9.8


def test_dms_where_gon_is_stated_names_the_cause(tmp_path):
    (tmp_path / "day.dat").write_text(SPATIAL)
    with pytest.raises(InputError, match=r"day.dat:7: .* is in D-M-S, but gon is stated"):
        gu.adjust(tmp_path / "day.dat", angle_unit="gon")


def test_a_named_total_station_leaves_levelling_to_the_default_instrument():
    level = Accuracy(levelling=0.0015)
    tables = tables_of(".INST S9\nL A-B 1.2 4000\n", accuracy=level, instruments={"S9": INSTRUMENT})
    assert tables.observations.sigma == approx([0.003])
