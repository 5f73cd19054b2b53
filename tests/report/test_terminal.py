import io

import pytest

import geounc as gu
from geounc.cli.main import COMMANDS
from geounc.report.document import Bars, Paragraph, Section, Table
from geounc.report.terminal import print_sections
from tests.report.networks import AWKWARD, braced, grid
from tests.support import ROOT, geounc

EXAMPLES = ROOT / "examples"


@pytest.fixture(autouse=True)
def eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    for name in ("FORCE_COLOR", "TTY_COMPATIBLE"):
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(
    "arguments",
    [
        ["adjust", EXAMPLES / "traverse/job.toml", "--budget", "2"],
        ["plan", EXAMPLES / "city-block/job.toml"],
        ["plan", EXAMPLES / "tunnel/job.toml"],
        ["budget", EXAMPLES / "budget/job.toml", "--slope", "250 m"],
        ["read", EXAMPLES / "traverse/job.toml"],
    ],
)
def test_reports_fit_80_columns_and_are_plain_in_a_pipe(arguments):
    text = geounc(*arguments).stdout
    lines = text.splitlines()
    assert len(lines) > 20
    assert max(map(len, lines)) <= 80
    assert "\x1b" not in text
    assert not any(line.endswith(" ") for line in lines)


@pytest.mark.parametrize("command", [[], *([each] for each in COMMANDS)])
def test_every_help_has_an_example(command):
    text = geounc(*command, "--help").stdout
    assert f"geounc {''.join(command)}" in text.partition("Example")[2]


def test_the_verdict_comes_first_and_names_the_blunder(tmp_path):
    (tmp_path / "net.xml").write_text(braced(blunder=("[red]", "Ærø")), encoding="utf-8")
    run = geounc("adjust", tmp_path / "net.xml")
    verdict = " ".join(run.stdout.partition("Coordinates")[0].split())
    assert run.status == 0
    assert verdict.startswith("Verdict ======= FAILED")
    assert "Most suspect distance [red]-Ærø" in verdict
    assert "--snoop" in verdict
    assert all(name in run.stdout for name in AWKWARD)


def test_a_large_job_prints_a_summary(tmp_path):
    (tmp_path / "net.xml").write_text(grid(15))
    text = geounc("adjust", tmp_path / "net.xml").stdout
    assert len(text.splitlines()) < 100
    assert "and 215 more rows" in text


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "ascii"])
def test_a_legacy_console_gets_what_it_can_show(encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    blocks = [Paragraph("1σ of 3″ at 北\x1b[2J"), Bars([("distance", "2 mm", 0.5)])]
    print_sections([Section("Title", blocks)], stream)
    text = stream.buffer.getvalue().decode(encoding)
    assert 'of 3" at \\u5317\\x1b[2J' in text
    assert ("█" if encoding == "cp437" else "#") * 15 in text


def test_long_names_wrap_and_numbers_never_do():
    stream = io.StringIO()
    table = Table(["Point", "East", "North"], [["long " * 30, "-1234567.8901", "7654321.0987"]])
    print_sections([Section("Title", [table])], stream)
    assert "-1234567.8901  7654321.0987" in stream.getvalue()
    assert stream.getvalue().count("long") == 30
    assert max(map(len, stream.getvalue().splitlines())) <= 80


@pytest.mark.parametrize(
    ("scaled_by", "statement"),
    [("apriori", "2.448 × the standard ellipse. Scaled a priori"), ("aposteriori", "4.371 ×")],
)
def test_ellipses_state_their_scaling_and_factor(scaled_by, statement):
    """A connecting traverse has a redundancy of 3, and √(2 F(2, 3; 0.95)) = √(2 · 9.552)."""
    network = gu.Network(angle_unit="deg", scaled_by=scaled_by)
    for name, east in zip("ABCD", (0, 100, 300, 400), strict=True):
        network.point(name, east, 0, role="fixed")
    for back, station, ahead in ("AB1", "B1C", "1CD"):
        network.angle(station, back, ahead, 180.001, "3 arcsec")
    for ends in ("B1", "1C"):
        network.distance(*ends, 100.002, "2 mm")
    result = gu.adjust(network)
    assert (result.dof, result.to_dict()["scaled_by"]) == (3, scaled_by)
    assert statement in " ".join(str(result).split())
    assert ("a posteriori" in str(result)) == (scaled_by == "aposteriori")
