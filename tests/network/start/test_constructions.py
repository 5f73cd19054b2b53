"""The classical constructions, each on a figure that allows no other."""

import numpy as np
import pytest

from geounc.network.tables import Kind
from tests.network.start.simulation import Survey

PLACES = {
    "A": (0, 0, 10),
    "B": (400, 30, 25),
    "C": (380, 420, 90),
    "D": (-40, 390, 5),
    "P": (130, 160, 40),
    "Q": (290, 220, 70),
    "R": (200, 330, 20),
    "T": (60, 90, 260),
}


def survey_of(known, new):
    return Survey({name: PLACES[name] for name in known + new}, known)


# Known points, new points, sets of directions, and distances, each as a station and its targets.
FIGURES = {
    "polar": ("AB", "P", "ABP", "AP"),
    "polar, measured from the far end": ("AB", "P", "ABP", "PA"),
    "intersection": ("AB", "P", "ABP BAP", ""),
    "lateral intersection": ("AB", "P", "ABP PAB", ""),
    "arcs": ("ABC", "P", "", "PABC"),
    "resection": ("ABC", "P", "PABC", ""),
    "free station": ("AB", "P", "PAB", "PAB"),
    "Hansen's problem": ("AB", "PQ", "PABQ QABP", ""),
    "Marek's problem": ("ABCD", "PQ", "PADQ QBCP", ""),
    "traverse without orientation": ("AC", "PQR", "PAQ QPR RQC", "PAQ RQC"),
    "traverse that only sights its end": ("AC", "PQ", "PAQ QPC", "PAQ"),
    "free stations with one known point each": ("AC", "PQRBD", "PABD QCBD RBD", "PABD QCBD RBD"),
    "distances that reach the control singly": ("ABCD", "PQR", "", "PADBQR QBCAR RCD"),
}


@pytest.mark.parametrize("name", FIGURES)
def test_plane_figures(name):
    known, new, directions, distances = FIGURES[name]
    survey = survey_of(known, new)
    for station, *targets in directions.split():
        survey.directions(station, targets)
    for station, *targets in distances.split():
        survey.distances(station, targets)
    assert survey.error() < 0.05
    assert not survey.warnings


def test_angles_and_an_azimuth_from_one_known_point():
    survey = survey_of("A", "PQR")
    survey.angle("P", "A", "Q")
    survey.angle("Q", "R", "P")
    survey.azimuth("Q", "R")
    survey.distances("P", "AQ")
    survey.distances("R", "Q")
    assert survey.error() < 0.05


def test_vectors_and_observed_coordinates():
    survey = survey_of("", "APQ")
    for axis in range(3):
        survey.observe(Kind(Kind.EAST + axis), "A", None, PLACES["A"][axis])
        for ends in ("AP", "QP"):
            survey.observe(Kind(Kind.VECTOR_EAST + axis), *ends, survey.line(*ends)[axis])
    assert survey.error(slice(3)) < 0.02


def test_a_spatial_traverse_with_heights():
    survey = survey_of("AC", "PQ")
    for station, *targets in ("PAQ", "QPC"):
        survey.directions(station, targets)
        survey.slopes(station, targets)
    assert survey.error(slice(3)) < 0.05


def test_spatial_intersection_and_trilateration():
    survey = survey_of("ABCD", "TQ")
    survey.slopes("T", "ABCD", zeniths=False)
    survey.directions("A", "BQ")
    survey.directions("B", "AQ")
    east, north, up = survey.line("A", "Q")
    survey.observe(Kind.ZENITH, "A", "Q", np.arctan2(np.hypot(east, north), up))
    assert survey.error(slice(3)) < 0.3
    assert not survey.warnings


def test_levelling_outvotes_a_blunder():
    survey = survey_of("ABC", "PQ")
    survey.level("A", "P", off=10)
    for ends in ("BP", "PC", "PQ"):
        survey.level(*ends)
    assert survey.error(2) < 0.02


def test_a_mirror_image_is_guessed_aloud():
    survey = survey_of("AB", "P")
    survey.distances("P", "AB")
    found = survey.start()[2, :2]
    assert np.hypot(*found) == pytest.approx(np.hypot(130, 160), abs=0.02)
    assert "mirror image of P" in survey.warnings[0]


def test_what_nothing_determines_stays_unknown():
    survey = survey_of("AB", "PQ")
    survey.directions("A", "BPQ")
    survey.distances("A", "P")
    assert np.isnan(survey.start()[:, 0]).tolist() == [False, False, False, True]


def test_with_no_control_the_shape_is_right():
    survey = survey_of("", "ABCP")
    survey.polar("A", "BP")
    survey.polar("P", "AC")
    found, true = (np.array(each) @ [1j, 1, 0] for each in (
        np.nan_to_num(survey.start()), list(survey.truth.values())
    ))  # fmt: skip
    turns = (found[1:] - found[0]) / (true[1:] - true[0])
    assert turns == pytest.approx([turns[0] / abs(turns[0])] * 3, abs=1e-4)
