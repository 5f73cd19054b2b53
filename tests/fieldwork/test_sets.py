"""Faces and sets to means."""

import math

import pytest

from geounc.fieldwork.book import FieldBook, Sighting, StationRecord
from geounc.fieldwork.names import NameMaker
from geounc.fieldwork.notes import Notes
from geounc.fieldwork.occupations import find_occupations
from geounc.fieldwork.setups import reduce_setup
from geounc.fieldwork.sources import Source
from tests.fieldwork.simulation import (
    GON,
    TRAVERSE,
    Crew,
    adjusted,
    assert_true_points,
    blanked,
    changed,
    known,
    traverse_job,
    warning,
    write_job,
)

SECOND = math.pi / 648_000
NEW = known("1", "2", "3")


def reduced(*sightings):
    book = FieldBook("book", "CSV", [StationRecord("S", "book", 1, 1.5, list(sightings))])
    (occupation,) = find_occupations(Source(book), (), NameMaker(()), 0.0, Notes())
    return reduce_setup(occupation, 0.0, Notes())


def round_at_b(**crew):
    return Crew(TRAVERSE, **crew).setup("B", ["A", "1", "2", "3"])


def polar(folder, rows, **options):
    return adjusted(write_job(folder, rows, known("A", "B"), **options))


@pytest.mark.parametrize(
    ("first", "second", "mean"),
    [(399.9990, 200.0010, 0.0), (0.0010, 199.9990, 0.0), (181 / 0.9, 1 / 0.9, 181 / 0.9)],
)
def test_two_faces_are_averaged_on_the_circle(first, second, mean):
    setup = reduced(
        Sighting("T", 1, first / GON, 100 / GON), Sighting("T", 2, second / GON, 300 / GON)
    )
    value = setup.directions.bundles[0][0].value * GON
    assert math.remainder(value - mean, 400) == pytest.approx(0, abs=1e-9)


def test_three_sets_to_four_targets_give_the_textbook_figures():
    seconds = [(0, 10, 20, 30), (0, 12, 19, 33), (0, 8, 21, 30)]
    directions = reduced(
        *(
            Sighting(f"T{k}", 0, k + 2 * j + turn + value * SECOND, math.pi / 2 + turn, set=j)
            for j, values in enumerate(seconds)
            for turn in (0, math.pi)
            for k, value in enumerate(values)
        )
    ).directions
    (means,) = directions.bundles
    angles = [(each.value - means[0].value - k) % math.tau / SECOND for k, each in enumerate(means)]
    assert angles == pytest.approx([0, 10, 20, 31], abs=1e-6)
    assert directions.scatter.squares / SECOND**2 == pytest.approx(12.5)
    assert directions.scatter.dof == 6
    deviation = directions.scatter.deviation / SECOND
    assert deviation == pytest.approx(1.443, abs=5e-4)
    assert deviation / math.sqrt(means[0].weight) == pytest.approx(0.833, abs=5e-4)


def test_collimation_and_index_errors_are_found_and_cancel(tmp_path):
    result = polar(tmp_path, round_at_b(sets=3, collimation=0.004, index=-0.007))
    assert_true_points(result, NEW)
    (setup,) = result["setups"]
    assert (setup["collimation"], setup["index_error"]) == pytest.approx((0.004, -0.007), abs=1e-5)
    assert (setup["sets"], setup["direction"]["dof"], setup["zenith"]["dof"]) == (3, 6, 8)
    assert result["warnings"] == []


def test_a_single_face_is_freed_of_the_errors_that_the_pairs_show(tmp_path):
    rows = round_at_b(collimation=0.01, index=0.01)
    del rows[5], rows[1]
    assert_true_points(polar(tmp_path, rows), NEW)


def test_incomplete_sets(tmp_path):
    rows = round_at_b(sets=3)
    rows = [row for row in rows if not row.startswith(("B,A,2", "B,3,1", "B,2,3"))]
    assert_true_points(polar(tmp_path, rows), NEW)


def test_sets_shrink_the_pointing_error_and_nothing_else(tmp_path):
    def budget(**crew):
        job = write_job(tmp_path, round_at_b(**crew), known("A", "B"), "dimension = 2")
        return adjusted(job, "--budget", "1")["budgets"]["1"]

    level = math.dist(TRAVERSE["B"][:2], TRAVERSE["1"][:2])
    one_set = 2 * (level * 0.001 / GON) ** 2
    face, one, four = budget(faces=(1,)), budget(), budget(sets=4)
    found = [each["direction"] for each in (face, one, four)]
    assert found == pytest.approx([2 * one_set, one_set, one_set / 4], rel=1e-3)
    assert four["target centring"] == pytest.approx(one["target centring"], rel=1e-3)
    assert four["distance"] == pytest.approx(one["distance"], rel=1e-3)


def test_rows_that_are_means_of_sets(tmp_path):
    means = polar(tmp_path, round_at_b(faces=(1,)), keys="mean_of_sets = 3")["points"]["1"]
    whole = polar(tmp_path, round_at_b(sets=3))["points"]["1"]
    assert means["ellipse"] == pytest.approx(whole["ellipse"], rel=1e-4)


@pytest.mark.parametrize("faces", [(1, -1), (1,), (-1,), (-1, 1)])
@pytest.mark.parametrize("closes", [False, True])
def test_sets_need_no_numbers(tmp_path, faces, closes):
    targets = ["A", "1", "2", "3", "A"][: 4 + closes]
    rows = Crew(TRAVERSE, sets=3, faces=faces).setup("B", targets)
    result = polar(tmp_path, blanked(rows, "set"))
    assert_true_points(result, NEW)
    assert (result["setups"][0]["sets"], result["warnings"]) == (3, [])


def test_an_unnumbered_set_may_open_with_a_target_that_the_last_one_lacks(tmp_path):
    crew = Crew(TRAVERSE)
    second = [changed(row, "hz", 100) for row in crew.setup("B", ["3", "A", "1", "2"])]
    result = polar(tmp_path, blanked(crew.setup("B", ["A", "1", "2"]) + second, "set"))
    assert_true_points(result, NEW)
    assert result["warnings"] == []


def test_the_circle_may_be_shifted_between_the_faces(tmp_path):
    rows = round_at_b()
    rows = rows[:4] + [changed(row, "hz", 3.3) for row in rows[5:]]
    result = polar(tmp_path, rows)
    assert_true_points(result, NEW)
    assert result["warnings"] == []


def test_set_numbers_may_start_again_on_a_new_circle(tmp_path):
    rows = round_at_b()
    again = [changed(row, "hz", 57) for row in rows if not row.startswith("B,2")]
    result = polar(tmp_path, rows + again)
    assert_true_points(result, NEW)
    assert (result["setups"][0]["sets"], result["warnings"]) == (2, [])


def test_a_circle_reset_on_the_backsight_is_followed(tmp_path):
    crew = Crew(TRAVERSE, faces=(1,))
    later = [changed(row, "hz", 120) for row in crew.setup("B", ["A", "2", "3"])]
    result = polar(tmp_path, blanked(crew.setup("B", ["A", "1"]) + later, "set"))
    assert_true_points(result, NEW)
    assert len(result["setups"]) == 1
    warning(result, "book.csv:4", "reset")


def test_faces_without_zenith_angles(tmp_path):
    rows = ["B,A,0,", "B,P,50,100", "B,P,250.002,100", "B,A,200.002,"]
    job = write_job(
        tmp_path, rows, {"B": (0, 0), "A": (0, 50)}, header="station,target,hz,horizontal"
    )
    assert_true_points(adjusted(job), {"P": (70.7107, 70.7107)}, axes=2)


def test_a_face_flag_serves_without_a_zenith_angle(tmp_path):
    header = "station,target,face,hz,horizontal"
    job = write_job(
        tmp_path, ["B,A,1,0,", "B,P,2,300,80"], {"B": (0, 0), "A": (0, 50)}, header=header
    )
    assert_true_points(adjusted(job), {"P": (80, 0)}, axes=2)


def test_an_angle_turned_in_face_two(tmp_path):
    header = "station,backsight,target,angle,zenith,slope"
    job = write_job(tmp_path, ["B,A,P,100,300,80"], {"B": (0, 0), "A": (0, 50)}, header=header)
    assert_true_points(adjusted(job), {"P": (80, 0)}, axes=2)


def test_a_target_height_written_once_holds_for_both_faces(tmp_path):
    rows = round_at_b(index=0.01)
    assert_true_points(polar(tmp_path, rows[:4] + blanked(rows[4:], "ht")), NEW)


def test_one_target_at_two_heights(tmp_path):
    crew = Crew(TRAVERSE)
    result = polar(tmp_path, crew.setup("B", ["A", "1"]) + crew.setup("B", ["A", "1"], ht=2.4))
    assert_true_points(result, known("1"))
    assert (len(result["observations"]), result["warnings"]) == (6, [])


def test_sets_that_differ_by_more_than_allowed(tmp_path):
    rows = [changed(r, "hz", 0.02) if r.startswith("B,2,2") else r for r in round_at_b(sets=2)]
    result = polar(tmp_path, rows)
    (wide,) = result["set_differences"]
    assert (wide["points"], wide["lines"]) == (["A", "B", "2"], [4, 12])
    assert (wide["difference"], wide["allowed"]) == pytest.approx((0.02, 0.006), abs=1e-5)
    warning(result, "book.csv:4", "20.00 mgon")
    limit = '[tolerance]\nset_difference = "10 mgon"'
    adjusted(write_job(tmp_path, rows, known("A", "B"), limit), status=1)


@pytest.mark.parametrize("numbered", [True, False])
@pytest.mark.parametrize("row", [1, 6, 9, 15])
@pytest.mark.parametrize(("column", "slip"), [("hz", 10), ("zenith", -1), ("slope", 9)])
def test_a_gross_slip_is_outvoted_and_reported(tmp_path, column, slip, row, numbered):
    rows = round_at_b(sets=3)
    rows[row] = changed(rows[row], column, slip)
    result = polar(tmp_path, rows if numbered else blanked(rows, "set"))
    assert_true_points(result, NEW)
    warning(result, "book.csv:", "left out")


def test_a_slip_that_nothing_outvotes_is_reported(tmp_path):
    rows = round_at_b()
    rows[1] = changed(rows[1], "hz", 1)
    warning(polar(tmp_path, rows), "book.csv:3", "direction B-1", "faces disagree")


def test_the_precision_achieved_is_that_of_the_crew(tmp_path):
    setups = adjusted(traverse_job(tmp_path, seed=1, sets=30))["setups"]
    for kind in ("direction", "zenith"):
        pooled = math.sqrt(sum(each[kind]["achieved"] ** 2 for each in setups) / len(setups))
        assert pooled == pytest.approx(0.001, rel=0.15)
