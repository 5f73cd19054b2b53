import math

import numpy as np
import pytest
from pytest import approx

from geounc.errors import InputError
from geounc.formats.gama import covariance
from geounc.formats.gama.reader import is_gama, read_gama
from geounc.network.adjustment import adjust_tables
from geounc.network.tables import Kind, Role
from tests.formats.gama.samples import WHOLE, document

GON, SECOND = math.pi / 200, math.radians(1 / 3600)
CC = GON / 10_000
COMPASS = {"n": (0, 1), "s": (0, -1), "e": (1, 0), "w": (-1, 0)}
AXES = ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"]
CONTROL = '<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" x="100" y="0" z="0" fix="xyz"/>'
DISTANCE = '<obs from="A"><distance to="B" val="100" stdev="1"/></obs>'


def read(body, **parts):
    return read_gama(document(body, **parts).encode(), "f")


def test_a_document_with_every_element():
    tables = read_gama(WHOLE.encode(), "f")
    solution = adjust_tables(tables)
    assert set(tables.observations.kind) == set(Kind) - {Kind.HEIGHT}
    assert solution.coordinates == approx(
        np.array([[0, 0, 0], [0, 100, 0], [100, 0, 10]]), abs=2e-4
    )
    assert (solution.dof, solution.scaled_by, tables.settings.confidence) == (6, "apriori", 0.9)
    assert (tables.presentation.title, tables.place(0)) == ("A corner", "f:11")


@pytest.mark.parametrize("angles", ["left-handed", "right-handed"])
@pytest.mark.parametrize("axes", AXES)
def test_all_axes_and_senses_come_out_east_north_and_clockwise(axes, angles):
    """Covariances turn with the axes, which Gama 2.33 forgets where the handedness differs."""
    turn = np.array([[*COMPASS[axes[0]], 0], [*COMPASS[axes[1]], 0], [0, 0, 1]])
    matrix = np.array([[4, 1, 2], [1, 5, -1], [2, -1, 9]])
    x, y, z = turn @ [3, 4, 5]
    band = " ".join(map(str, (turn @ matrix @ turn.T)[np.triu_indices(3)]))
    value = 30 if angles == "left-handed" else 370
    tables = read(
        f'<point id="A" x="{x}" y="{y}" z="{z}"/><obs from="A"><direction to="B" val="{value}"/>'
        f'<angle bs="B" fs="C" val="{value}"/><azimuth to="B" val="{value}"/></obs>'
        f'<vectors><vec from="A" to="B" dx="{x}" dy="{y}" dz="{z}"/>'
        f'<cov-mat dim="3" band="2">{band}</cov-mat></vectors>',
        network=f'axes-xy="{axes}" angles="{angles}"',
        defaults='direction-stdev="1" angle-stdev="1" azimuth-stdev="1"',
    )
    table, (block,) = tables.observations, tables.blocks
    order = np.argsort(table.kind[3:])
    assert tables.points.coordinates[0].tolist() == table.value[3:][order].tolist() == [3, 4, 5]
    assert table.value[:3] == approx([30 * GON] * 3)
    assert block.matrix[np.ix_(order, order)] == approx(matrix * 1e-6)


def test_each_values_spelling_selects_its_unit():
    values = [" +50. ", "5e1", "450", "45-00-00", "44-59-60.0", "-315-0-0"]
    sights = "".join(f'<direction to="B" val="{value}"/>' for value in values)
    table = read(f'<obs from="A">{sights}</obs>', defaults='direction-stdev="7"').observations
    assert table.value == approx([math.pi / 4] * 6)
    assert table.sigma == approx([7 * CC] * 3 + [7 * SECOND] * 3)


def test_a_band_matrix_has_the_units_and_signs_of_its_rows():
    tables = read(
        '<obs from="A"><direction to="B" val="0-0-0" stdev="99"/><z-angle to="B" val="310"/>'
        '<distance to="B" val="5"/><distance to="C" val="5"/>'
        '<cov-mat dim="4" band="1">4 1  9 2  16 0  25</cov-mat></obs>'
    )
    units = np.array([SECOND, -CC, 1e-3])
    expected = np.array([[4, 1, 0], [1, 9, 2], [0, 2, 16]]) * np.outer(units, units)
    assert tables.blocks[0].matrix == approx(expected, rel=1e-12, abs=0)
    assert tables.observations.sigma[3] == approx(0.005)
    assert tables.observations.value[1] == approx(90 * GON)


@pytest.mark.parametrize(("rule", "sigma"), [("3", 3), ("3 2", 11), ("3 2 0.5", 7)])
def test_the_default_for_distances_adds_linearly(rule, sigma):
    body = '<obs from="A"><distance to="B" val="4000"/><s-distance to="B" val="4000"/></obs>'
    table = read(body, defaults=f'distance-stdev="{rule}"').observations
    assert table.sigma == approx([sigma / 1000] * 2)


@pytest.mark.parametrize(("parameters", "sigma"), [("", 0.02), ('sigma-apr="1.5"', 0.003)])
def test_levelling_takes_sigma_apr_per_root_kilometre(parameters, sigma):
    body = '<height-differences><dh from="A" to="B" val="-1" dist="4"/></height-differences>'
    assert read(body, parameters=parameters).observations.sigma == approx([sigma])


def test_each_obs_has_its_own_orientation_and_height():
    sights = '<direction to="B" val="1"/><z-angle to="B" val="99" stdev="1" to_dh="2" {}/>'
    table = read(
        f'<obs from="A" from_dh="1.5">{sights.format("")}</obs>'
        '<obs from="A" from_dh="1.5" orientation="7">' + sights.format('from_dh="0"') + "</obs>",
        defaults='direction-stdev="1"',
    ).observations
    assert table.orientation[0] != table.orientation[2]
    assert (table.instrument_height[1::2].tolist(), table.target_height[1]) == ([1.5, 0], 2)


def test_points_are_updated_and_may_follow_their_use():
    points = read(
        '<obs from="01"><distance to=" a  b " val="1" stdev="1"/></obs>'
        '<point id="1" x="1" y="2" z="" fix="XY" adj="xyZ"/><point id="a b" z="3" adj="XYz"/>'
        '<point id="a b" x="4" y="5" fix="z"/>'
    ).points
    assert points.names == ["01", "a b", "1"]
    assert points.plane_role.tolist() == [Role.OUTSIDE, Role.DATUM, Role.FIXED]
    assert points.height_role.tolist() == [Role.OUTSIDE, Role.FIXED, Role.DATUM]
    assert points.coordinates[1].tolist() == [5, 4, 3]


def test_old_spellings_and_parameters_without_effect_are_accepted():
    text = document(
        '<obs from="A"><angle to="B" rs="C" val="1" stdev="1" extern="x"/>'
        '<dh to="B" val="1" stdev="1"/></obs>',
        network='epoch="2000"',
        parameters='update-constrained-coordinates="yes" language="cz" angles="360" tol-abs="1" '
        'algorithm="new" cov-band="0"',
    ).replace("gama-local>", "gama-xml>")
    data = ('<!DOCTYPE gama-xml SYSTEM "absent.dtd">' + text).encode()
    tables = read_gama(data, "f")
    assert is_gama(data)
    assert [tables.describe(row) for row in (0, 1)] == ["angle B-A-C", "height difference A-B"]
    assert (tables.settings.scaled_by, tables.presentation.angle_unit) == ("aposteriori", "dms")


@pytest.mark.parametrize(
    ("label", "codec", "name"),
    [
        ("utf-8", "utf-8-sig", "Věž"),
        ("utf-8", "utf-16", "Věž"),
        ("ISO-8859-1", "latin-1", "Süd"),
        ("iso-8859-2", "iso-8859-2", "Věž"),
        ("cp-1250", "cp1250", "Věž"),
        ("windows-1251", "cp1251", "Репер"),
    ],
)
def test_encodings(label, codec, name):
    text = f'<?xml version="1.0" encoding="{label}"?>' + document(DISTANCE.replace("B", name))
    tables = read_gama(text.encode(codec), "f")
    assert (tables.points.names, tables.warnings) == (["A", name], [])


def test_plumb_lines_are_reduced_to_the_vertical_at_the_centroid():
    """On a sphere, marks 2 km apart at one height each see the other 1 km / R below the horizon."""
    zenith = 100 + 1000 / 6_378_000 / GON
    body = CONTROL.replace('"100"', '"2000"') + (
        f'<obs from="A"><z-angle to="B" val="{zenith}" stdev="1"/></obs>'
    )
    assert read(body).observations.value == approx([zenith * GON])
    reduced = read(body, parameters='latitude="45-00-00"').observations.value
    assert reduced == approx([math.pi / 2], abs=1e-7)


def heighting(zenith, start="9", lift=0):
    return adjust_tables(
        read(
            CONTROL + f'<point id="P" x="0" y="100" z="{start}" fix="xy" adj="z"/><obs from="A">'
            f'<z-angle to="P" val="{zenith}" stdev="10" to_dh="{lift}"/></obs><height-differences>'
            f'<dh from="A" to="P" val="{10.01 - lift}" stdev="1"/></height-differences>'
        )
    )


def test_a_face_two_zenith_angle_gives_the_least_squares_solution():
    zenith = math.atan2(100, 10) / GON
    weight = (100 / (100**2 + 10**2) / (10 * CC)) ** 2
    mean = (10 * weight + 10.01 * 1e6) / (weight + 1e6)
    assert heighting(400 - zenith).coordinates[2, 2] == approx(mean, abs=1e-6)


def test_poor_starts_and_large_heights_lose_nothing_and_converge():
    """Gama drops what misses its start by over tol-abs, and lets the height reduction lag."""
    zenith = math.atan2(100, 10) / GON
    rough = heighting(zenith, start="-60", lift=50)
    assert rough.converged and rough.used.all()
    assert rough.coordinates[2, 2] + 50 == approx(heighting(zenith).coordinates[2, 2], abs=1e-6)


def test_nothing_is_dropped_without_its_reason():
    solution = adjust_tables(
        read(
            CONTROL + '<point id="P" x="0" y="100" adj="xy"/><point id="Q" x="7" y="7" adj="xy"/>'
            '<obs from="P"><distance to="A" val="100"/><distance to="B" val="141.42"/>'
            '<distance to="X" val="5"/><s-distance to="A" val="100"/><direction to="A" val="1"/>'
            '<distance to="Q" val="93"/></obs>',
            defaults='distance-stdev="1" direction-stdev="1"',
        )
    )
    assert solution.left_out == {
        2: "the position of X takes no part in the adjustment",
        3: "the height of P takes no part in the adjustment",
        4: "its set has no second target",
        5: "the position of Q is undetermined",
    }
    assert list(solution.undetermined) == [solution.tables.points.names.index("Q")]
    assert solution.precision.covariances[2, 0, 0] > 0  # where Gama, with no redundancy, prints 0


@pytest.mark.parametrize(("size", "groups"), [(201, 1), (200, 3)])
def test_long_bands_cannot_fill_the_memory(monkeypatch, size, groups):
    monkeypatch.setattr(covariance, "MAX_BLOCK", 200)
    matrix = f'<cov-mat dim="{size}" band="1">{"4 1 " * (size - 1)}4</cov-mat>'
    with pytest.raises(InputError, match=f"chains {size} observations"):
        read(within_obs('<distance to="B" val="1"/>' * size + matrix) * groups)


def within_obs(text):
    return f'<obs from="A">{text}</obs>'


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("<piont/>", 'Did you mean "point"'),
        ('<point id="A" fixx="xy"/>', 'Did you mean "fix"'),
        ('<distance to="B" val="1"/>', "Put it in <obs>"),
        ("<obs>stray</obs>", "cannot stand in <obs>"),
        ('<point id="A" x="1"/>', "both x and y"),
        ('<point id="A" x="1,5" y="1"/>', "decimal point"),
        ('<point id="A" x="nan" y="1"/>', "not a number"),
        ('<point id="A" fix="x"/>', "cannot be treated apart"),
        ('<point x="1" y="1"/>', '"id" is missing'),
        (within_obs('<distance to="B" val="0" stdev="1"/>'), "greater than zero"),
        (within_obs('<distance to="A" val="1" stdev="1"/>'), "same point"),
        (within_obs('<distance to="B" val="1" stdev="0"/>'), "distance-stdev"),
        (within_obs('<distance to="B" val="1" stdev="1e-200"/>'), "above zero"),
        (within_obs('<angle bs="B" fs="C" val="1"/>'), "angle-stdev"),
        (within_obs('<direction to="B" val="1-30"/>'), "not an angle"),
        (within_obs('<z-angle to="B" val="-1"/>'), "between zero and a full turn"),
        ('<vectors><vec from="A" to="B" dx="1" dy="1" dz="1"/></vectors>', "<cov-mat>"),
        (within_obs('<cov-mat dim="1" band="0">1</cov-mat>'), "holds 0 observed"),
        (within_obs('<cov-mat dim="0" band="0"/><direction to="B" val="1"/>'), "must come last"),
        *(
            (within_obs('<direction to="B" val="1"/>' * 2 + f"<cov-mat {matrix}</cov-mat>"), cause)
            for matrix, cause in (
                ('dim="2" band="2">1 0 1', "from 0 to dim"),
                ('dim="2" band="1">1 1', "needs 3 numbers"),
                ('dim="2" band="1">1 2 1', "not positive definite"),
                ('dim="2" band="0">1 0', "not positive definite"),
            )
        ),
        ("<obs></point>", "not well-formed"),
    ],
)
def test_faults_name_their_line(body, cause):
    with pytest.raises(InputError, match=f"^f:2: .*{cause}"):
        read(body, defaults='direction-stdev="1"')


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (document(DISTANCE, network='axes-xy="ns"'), "must be ne, sw"),
        (document(DISTANCE, network='angles="clockwise"'), "left-handed"),
        (document(DISTANCE, parameters='conf-pr="95"'), "between 0 and 1"),
        (document(DISTANCE, parameters='sigma-act="both"'), "apriori"),
        (document(CONTROL), "no observations"),
        ('<gama-local xmlns="urn:other"/>', "xmlns must be"),
        ('<!DOCTYPE gama-local [<!ENTITY a "b">]><gama-local/>', "Entities are refused"),
        ('<!DOCTYPE gama-local SYSTEM "x.dtd"><gama-local>&a;</gama-local>', "entity"),
    ],
)
def test_faults_of_the_whole_document(text, cause):
    with pytest.raises(InputError, match=cause):
        read_gama(text.encode(), "f")
