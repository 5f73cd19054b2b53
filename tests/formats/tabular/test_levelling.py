import pytest

from geounc.errors import InputError


def rises(book):
    return [(run.station, run.target, round(run.height_difference, 9)) for run in book.levellings]


def test_runs(read):
    (run,) = read("From,To,dH,Distance (km),Sigma (mm)\nA,B,-1.25,0.8,2").levellings
    assert (run.height_difference, run.length, run.sigma, run.line) == (-1.25, 800, 0.002, 2)


def test_a_rise_is_backsight_minus_foresight(read):
    assert rises(read("from,to,backsight,foresight\nA,B,1.5,0.4")) == [("A", "B", 1.1)]


def test_a_level_book_with_an_intermediate_sight_and_an_unnamed_change_point(read):
    book = read("point,bs,is,fs\nA,1.5,,\nB,,1.2,\n,2.0,,0.5\nC,1.0,,0.75\nA,,,3.25")
    assert rises(book) == [("A", "B", 0.3), ("A", "C", 2.25), ("C", "A", -2.25)]
    assert not book.warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("from,to,dh,length\nA,B,1,0", "f:2: length"),
        ("from,to,dh\nA,,1", "f:2: .*both a station"),
        ("point,bs,fs\nA,,1", "f:2: no backsight"),
        ("point,bs,fs\nA,1,\nB,1,", "f:3: .*no foresight"),
    ],
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_lengths_that_look_like_kilometres_are_reported(read):
    assert "[km]" in read("from,to,dh,length\nA,B,1,0.8").warnings[0]
