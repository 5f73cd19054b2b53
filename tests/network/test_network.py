import math
import pickle

import numpy as np
import pint
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geounc as gu
from geounc.network.equations import evaluate
from geounc.network.tables import Kind
from tests.network.simulate import dense_adjustment, measure, simulate

quantity = pint.get_application_registry().Quantity
SECOND = math.radians(1 / 3600)
CORNERS = {"A": (0, 0), "B": (120, 0), "C": (120, 80), "D": (0, 80)}


def parcel(length=lambda metres: metres, angle=lambda gon: gon, **units):
    """A braced rectangle whose distances are each a little off."""
    network = gu.Network(**{"angle_unit": "gon"} | units)
    for name in "AB":
        network.point(name, *map(length, CORNERS[name]), role="fixed")
    for number, (station, here) in enumerate(CORNERS.items()):
        lines = {
            name: np.subtract(there, here) for name, there in CORNERS.items() if name != station
        }
        readings = {name: angle(math.atan2(*line) * 200 / math.pi) for name, line in lines.items()}
        network.directions(station, readings, angle(0.001))
        for name, line in lines.items():
            network.distance(
                station, name, length(math.hypot(*line) + 0.001 * number), length(0.002)
            )
    return network


@settings(max_examples=8)
@given(st.integers(0, 999), st.booleans())
def test_each_jacobian_equals_the_propagators_derivative(seed, spatial):
    tables, truth = simulate(seed, spatial=spatial)
    table = tables.observations
    linear = evaluate(table, truth)
    for row in np.unique(table.kind, return_index=True)[1]:
        inputs = gu.measured(truth[[end[row] for end in table.ends]].ravel(), 1.0)
        result = measure(Kind(table.kind[row]), *inputs.reshape(3, 3), 1.5, 1.7, 0.9996, 7e-8)
        # With unit variances, the covariance with each input is the derivative by it.
        derivatives = gu.covariance(result, inputs)[0, 1:]
        assert linear.value[row] == pytest.approx(result.value.magnitude)
        assert_allclose(np.ravel([end[row] for end in linear.ends]), derivatives, atol=1e-12)


@pytest.mark.parametrize(
    "units",
    [
        {"length": lambda m: f"{m * 1000!r} mm", "angle": lambda g: f"{g * 0.9!r} deg"},
        {
            "length": lambda m: quantity(m, "m").to("km"),
            "angle": lambda g: quantity(g * 0.9, "deg"),
        },
        {"length": lambda m: m * 3937 / 1200, "length_unit": "us-ft"},
        {"angle": lambda g: g * 0.9, "angle_unit": "deg"},
    ],
)
def test_results_do_not_depend_on_units(units):
    expected, found = gu.adjust(parcel()), gu.adjust(parcel(**units))
    assert found.sigma0 == pytest.approx(expected.sigma0)
    assert_allclose(found.point("C").value.m_as("m"), expected.point("C").value.m_as("m"))
    assert_allclose(gu.covariance(found.point("C")), gu.covariance(expected.point("C")))


def test_derived_quantities_carry_the_correlations():
    network = parcel()
    result = gu.adjust(network)
    solution = result._solution
    dense = dense_adjustment(solution.tables, solution.coordinates, solution.adjusted).covariance

    def by_differences(function):
        places = solution.coordinates[:, :2]
        steps = np.eye(12).reshape(12, 4, 3)[:, :, :2] * 1e-3
        gradient = np.array([function(places + h) - function(places - h) for h in steps]) / 2e-3
        return function(places), math.sqrt(gradient @ dense @ gradient)

    def bearing(places, a, b):
        return math.atan2(*(places[b] - places[a])) % math.tau

    polygon = shapely.Polygon([result.point(name).value.m_as("m") for name in "ADCB"])
    cases = [
        (result.distance("C", "D"), "m", lambda p: math.dist(p[2], p[3])),
        (result.azimuth("C", "D"), "rad", lambda p: bearing(p, 2, 3)),
        (
            result.stake_out("C", "D", "A").angle,
            "rad",
            lambda p: bearing(p, 2, 0) - bearing(p, 2, 3) + math.tau,
        ),
        (result.area(list("ABCD")), "m**2", lambda p: shapely.Polygon(p).area),
        (result.area(polygon), "m**2", lambda p: shapely.Polygon(p).area),
    ]
    for found, unit, function in cases:
        value, uncertainty = by_differences(function)
        assert found.value.m_as(unit) == pytest.approx(value)
        assert found.uncertainty.m_as(unit) == pytest.approx(uncertainty, rel=1e-5)
        shares = found.to(unit).budget().by_label()
        assert set(shares) == {"direction", "distance"}
        assert sum(shares.values()) == pytest.approx(uncertainty**2, rel=1e-5)
    copied = pickle.loads(pickle.dumps(result.point("C")))
    assert (copied - result.point("C")).uncertainty.magnitude == pytest.approx(0)


def test_an_outline_must_be_made_of_points_and_not_cross_itself():
    result = gu.adjust(parcel())
    with pytest.raises(gu.InputError, match="crosses itself"):
        result.area(list("ACBD"))
    with pytest.raises(gu.InputError, match='the nearest, "C"'):
        result.area(shapely.Polygon([(0, 0), (120, 0), (121, 80)]))
    with pytest.raises(gu.InputError, match='no point "E"'):
        result.point("E")


def test_a_levelling_loop_has_the_textbook_reliability():
    network = gu.Network()
    network.point("A", height=10, role="fixed")
    for ends, rise in {"AB": 1.0, "BC": 2.0, "CA": -2.997}.items():
        network.height_difference(*ends, rise, "1 mm")
    result = gu.adjust(network)
    first = result.observations[0]
    assert (first.redundancy, first.residual) == pytest.approx((1 / 3, -0.001))
    assert (first.mdb, first.mdb_shift) == pytest.approx((7.157e-3, 4.771e-3), abs=1e-6)
    assert first.w == pytest.approx(-math.sqrt(3))
    assert np.ravel(list(result.effect(0).values())) == pytest.approx(
        [4.771e-3, 2.386e-3], abs=1e-6
    )
    assert result.height("C").value.m_as("m") == pytest.approx(12.998)


@pytest.mark.parametrize("repeats", [1, 10])
def test_repeats_do_not_shrink_centring_or_the_distance_error(repeats):
    instrument = gu.Instrument(
        direction="1 arcsec", distance="2 mm", instrument_centring="1 mm", target_centring="1 mm"
    )
    network = gu.Network(instrument, angle_unit="gon")
    network.point("S", 0, 0, role="fixed")
    network.point("far", 0, 1e7, role="fixed")
    setup = network.setup("S")
    for _ in range(repeats):
        setup.sight("far", direction=0)
        setup.sight("T", direction=100, distance=10)
    result = gu.adjust(network)
    assert result.observations[1].sigma * 3240 == pytest.approx(29.2, abs=0.05)
    across = math.sqrt(2e-6 + 2 * (10 * SECOND) ** 2 / repeats)
    assert result.point("T").uncertainty.m_as("m") == pytest.approx([math.sqrt(6e-6), across], 1e-5)


def test_a_height_error_is_shared_by_the_sights_of_a_setup():
    instrument = gu.Instrument(direction="0.001 mgon", distance="0.001 mm", height="2 mm")
    network = gu.Network(instrument, angle_unit="gon")
    network.point("S", 0, 0, 0, role="fixed")
    network.point("R", 0, 100, role="fixed")
    setup = network.setup("S", height=1.5)
    setup.sight("R", direction=0)
    for name, direction in {"T": 100, "U": 200}.items():
        setup.sight(name, direction=direction, zenith=100, slope=1000, target_height=1.5)
    result = gu.adjust(network)
    assert result.height("T").value.m_as("m") == pytest.approx(0.0682, abs=1e-4)
    assert gu.correlation(result.height("T"), result.height("U"))[0, 1] == pytest.approx(0.5, 1e-3)


def test_an_earlier_result_serves_as_correlated_control():
    first = gu.adjust(parcel())
    network = gu.Network()
    for name in "CD":
        network.point(name, *first.point(name))
    network.vector("C", "E", (5, 5, 0), "1 mm")
    network.point("E", height="3 m +- 1 mm")
    second = gu.adjust(network)
    before, after = (each.distance("C", "D").uncertainty.m_as("m") for each in (first, second))
    assert after == pytest.approx(before)


def test_an_unknown_scale_is_recovered():
    network = gu.Network(estimate_scale=True)
    for name in "ABC":
        network.point(name, *CORNERS[name], role="fixed")
    network.point("D", 0.1, 80.1)
    for a, b in ("AB", "AD", "BD", "CD"):
        network.distance(a, b, math.dist(CORNERS[a], CORNERS[b]) / 0.9996, "1 mm")
    result = gu.adjust(network)
    assert result.dof == 1
    assert result.to_dict()["scale"]["value"] == pytest.approx(0.9996, abs=1e-9)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda n: n.distance("A", "B", "5 gon", "1 mm"), "distance A-B.*gon"),
        (lambda n: n.distance("A", "B", 5, "-1 mm"), "negative"),
        (lambda n: n.distance("A", "B", math.nan, "1 mm"), "not a finite number"),
        (lambda n: n.distance("A", "B", 5), "no uncertainty"),
        (lambda n: n.distance("A", "A", 5, 0.001), "same point"),
        (lambda n: n.distance("A", "B", "5 m +- 1 mm", 0.001), "twice"),
        (lambda n: n.azimuth("A", "B", 50, "1 mgon"), "unit"),
        (lambda n: n.point("A", 1, role="fixed"), "come together"),
        (lambda n: n.point("A", 1, 2, role="held"), "not one of"),
        (lambda n: n.setup("A"), "needs an instrument"),
        (gu.adjust, "no observations"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(gu.InputError, match=message):
        mistake(gu.Network())
