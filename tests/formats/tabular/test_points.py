import pytest
from pytest import approx

from geounc.errors import InputError


def positions(book):
    return [(point.name, point.east, point.north, point.height) for point in book.points]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("point,east,north,height\n01,10.5,20,3", {}),
        ("No;Point ID;Northing (m);Easting (X);Elev.\n9;01;20;10,5;3", {}),
        ("id,x,y,z\n01,10.5,20,3", {"axis_order": "EN"}),
        ("id,y,x,z\n01,10.5,20,3", {"axis_order": "NE"}),
        ("01,20,10.5,3,iron pin, bent", {"columns": "PNEZD"}),
        ("Control points\n01 10,5 20 3 iron pin", {"columns": "penzd"}),
        ("01\t3\t20\t10.5", {"columns": "point,height,north,east"}),
        ("point,east,north,height\n01,10.5,20,3", {"columns": "PNEZD"}),
        ("point,east,north,height\n01,10.5,20,3\n01,10.5,20,3", {}),
    ],
)
def test_layouts(read, text, options):
    book = read(text, **options)
    assert (positions(book), book.warnings) == ([("01", 10.5, 20, 3)], [])
    assert not book.states_roles


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("point,x,y\nA,1,2", "f:1: .*axis_order"),
        ("1,100.0,200.0,3.0,pin", 'columns = "PNEZD"'),
        ("point,east,nrth\nA,1,2", "f:1: .*none for north"),
        ("point,east,north\nA,1,", "f:2: .*one plane coordinate"),
        ("point,east,north\n,1,2", "f:2: .*no name"),
        ("point,east,north\nA,1,2\nA,1,3", "f:3: .*also on line 2"),
        ("point,east,north,role\nA,1,2,fxed", "f:2: role"),
        ("point,east,north,role\nA,,,fixed", "f:2: .*lacks"),
        ("point,east,north,role\nA,1,2,fixed-height", "f:2: .*lacks"),
        ("point,east,north,u_east\nA,1,2,-1", "f:2: u_east is negative"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_unquoted_decimal_commas_do_not_slip_into_other_columns(read):
    with pytest.raises(InputError, match="f:1: the row has 8 values"):
        read("1,100,5,200,5,3,5,pin", columns="PNEZD")


def test_roles(read):
    rows = "A,1,2,3,Fixed\nB,1,2,3,fixed plane\nC,,,3,fixed_height\nD,1,2,,datum\nE,,,,"
    roles = [point.role for point in read(f"point,east,north,height,role\n{rows}").points]
    assert roles == ["fixed", "fixed-plane", "fixed-height", "datum", ""]


def test_an_exported_list_reads_back_as_weighted_control(read):
    header = "point,east,north,u_east,u_north [mm],ellipse_major,ellipse_minor,ellipse_azimuth"
    book = read(f"{header}\n'=1+1,1,2,0.003,4,0.005,0.002,17\n'tis,3,4,0,0,,,")
    found = [(point.name, point.u_east, point.u_north) for point in book.points]
    assert (found, book.warnings) == ([("=1+1", 0.003, 0.004), ("'tis", None, None)], [])


def test_feet(read):
    for header, options in (("east,north", "length_unit"), ("east [ft],north [ft]", "foot")):
        book = read(f"point,{header}\nA,3937,0", **{options: "us-ft"})
        assert book.points[0].east == approx(1200, abs=1e-9)


def test_a_column_of_units_beats_the_stated_unit(read):
    text = "point,east,north,u_east,unit\nA,1,2,0.1,m\nB,1,2,0.1,ft\nC,1,2,0.1,US-ft\nD,1,2,0.1,\n"
    book = read(text, length_unit="us-ft")
    sizes = [1, 0.3048, 1200 / 3937, 1200 / 3937]
    assert [each.east for each in book.points] == pytest.approx(sizes, rel=1e-12)
    assert [each.u_east * 10 for each in book.points] == pytest.approx(sizes, rel=1e-12)
    assert not book.warnings
    with pytest.raises(InputError, match=r'f:2: east is in "cubits"'):
        read("point,east,north,unit\nA,1,2,cubits\n")


@pytest.mark.parametrize(("role", "why"), [("planned", "predicted"), ("not-converged", "converge")])
def test_results_that_are_no_control_are_refused(read, role, why):
    with pytest.raises(InputError, match=f"f:2: .*{why}, so these are no control"):
        read(f"point,east,north,role\nA,1,2,{role}\n")


def test_fences_and_totals_are_no_points(read):
    book = read("```\npoint,east,north\nA,１．５,2\nB,3,4\nTotal,4.5,6\n```\n")
    assert [(each.name, each.east) for each in book.points] == [("A", 1.5), ("B", 3)]
    assert book.warnings == ["f:5: the row looks like a total and was left out."]
