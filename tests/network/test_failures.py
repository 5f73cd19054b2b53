from dataclasses import replace

import numpy as np
import pytest

from geounc.errors import InputError, NetworkError
from geounc.formats.gama.reader import read_gama
from geounc.network.adjustment import Options, adjust_tables
from geounc.network.network import Network
from geounc.network.tables import Kind, Role, Settings
from tests.benchmarks import shapes
from tests.network.simulate import simulate, with_column, with_roles


def triangle(roles=("fixed", "new", "new"), distances=True):
    """A right triangle of 300, 400 and 500 m."""
    network = Network(angle_unit="deg")
    for name, place, role in zip("ABC", [(0, 0), (300, 0), (0, 400)], roles, strict=True):
        network.point(name, *place, role=role)
    network.angle("A", "C", "B", 90, "2 arcsec")
    network.angle("B", "A", "C", 53.130102, "2 arcsec")
    for ends, length in {"AB": 300, "AC": 400, "BC": 500}.items() if distances else ():
        network.distance(*ends, length, "2 mm")
    return network


def solve(network, **options):
    return adjust_tables(network._tables(), Options(**options))


@pytest.mark.parametrize(
    ("network", "message"),
    [
        (triangle(), "can rotate about A. Fix a second point, add an azimuth, or use --free"),
        (triangle(("new", "datum", "new")), "can rotate about B"),
        (triangle(("new",) * 3), "can shift and rotate. Fix a point"),
        (triangle(distances=False), "can rotate about A and change its scale.*add a distance"),
    ],
)
def test_a_missing_datum_is_named_with_its_fix(network, message):
    with pytest.raises(NetworkError, match=message):
        solve(network)


def test_free_takes_the_defect_from_the_data():
    assert solve(triangle(), free=True).defect == 3
    assert solve(triangle(distances=False), free=True).defect == 4


def test_a_missing_height_datum_is_named():
    tables, _ = simulate(1, absolute=False)
    with pytest.raises(NetworkError, match=r"can shift in height\. Fix a height"):
        adjust_tables(with_roles(tables, tables.points.plane_role, [Role.NEW] * 6))


def test_a_tilt_is_named():
    tables, _ = simulate(1, absolute=False, count=5)
    slopes = replace(tables, observations=tables.observations.take(tables.observations.kind == 4))
    level = dict.fromkeys(range(len(slopes.observations)), 0.0)
    slopes = with_column(with_column(slopes, "instrument_height", level), "target_height", level)
    slopes = with_column(slopes, "scale", dict.fromkeys(level, 1.0))
    with pytest.raises(NetworkError, match=r"can .*(tilt|rotate)"):
        adjust_tables(slopes)


def test_undetermined_points_are_left_out_and_the_rest_is_solved():
    network = triangle(("fixed", "fixed", "new"))
    network.point("one distance", 0, -100)
    network.distance("A", "one distance", 100, "2 mm")
    network.distance("B", "no start", 100, "2 mm")
    network.point("H1", 100, 400)
    network.point("H2", 0, 480)
    for ends, length in {("C", "H1"): 100, ("C", "H2"): 80, ("H1", "H2"): 128.06}.items():
        network.distance(*ends, length, "2 mm")
    solution = solve(network)
    names = solution.tables.points.names
    reasons = {names[point]: why for point, why in solution.undetermined.items()}
    assert set(reasons) == {"one distance", "no start", "H1", "H2"}
    assert "rotate about C" in reasons["H1"]
    assert set(solution.left_out) == {5, 6, 7, 8, 9}
    assert all(any(name in warning for warning in solution.warnings) for name in reasons)
    assert solution.dof == 3
    assert solution.coordinates[2, :2] == pytest.approx([0, 400], abs=1e-4)
    assert "movement within the network" in " ".join(solve(network, free=True).warnings)


def test_a_resection_on_the_danger_circle_is_refused():
    network = Network(angle_unit="deg")
    for name, place in {"A": (-100, 0), "B": (0, 100), "C": (100, 0)}.items():
        network.point(name, *place, role="fixed")
    network.point("P", 0, -100)
    network.directions("P", {"A": 0, "B": 45, "C": 90}, "1 arcsec")
    with pytest.raises(NetworkError, match="P"):
        solve(network)


def test_points_that_start_on_one_spot_are_named_and_solved():
    network = triangle(("fixed", "fixed", "new"))
    network.point("D", 0, 0)
    network.directions("A", {"B": 0, "D": 90}, "1 arcsec")
    network.distance("A", "D", 50, "2 mm")
    solution = solve(network)
    assert "A and D start on the same spot" in solution.warnings[0]
    assert solution.coordinates[3, :2] == pytest.approx([0, -50], abs=1e-6)


def test_control_on_one_spot_is_named():
    network = triangle(("fixed", "fixed", "new"))
    network.point("A2", 0, 0, role="fixed")
    network.directions("A", {"B": 90, "C": 0, "A2": 10}, "1 arcsec")
    solution = solve(network)
    assert list(solution.left_out.values()) == ["A and A2 lie on the same spot"]


def test_one_iteration_from_far_off_does_not_converge():
    tables, truth = simulate(1, spatial=False)
    tables.points.coordinates[2:, 0] += 50
    stopped = adjust_tables(replace(tables, settings=Settings(max_iterations=1)))
    assert not stopped.converged
    assert "did not converge" in stopped.warnings[0]
    assert np.nanmax(np.abs(adjust_tables(tables).coordinates - truth)) < 0.02


def test_scrambled_starting_values_are_replaced():
    tables, truth = simulate(3, count=16, spatial=False)
    tables.points.coordinates[2:] = np.random.default_rng(1).permutation(truth[2:])
    solution = adjust_tables(tables)
    assert solution.converged
    assert np.nanmax(np.abs(solution.coordinates - truth)) < 0.03


def test_an_exact_observation_that_the_control_determines_is_refused():
    network = triangle(("fixed", "fixed", "new"))
    network.distance("A", "B", 300.01, 0)
    with pytest.raises(NetworkError, match="distance A-B is held exact"):
        solve(network)


def test_an_indefinite_covariance_is_refused():
    network = triangle()
    network.vector("A", "B", (300, 0, 0), covariance=[[1, 2, 0], [2, 1, 0], [0, 0, 1]])
    with pytest.raises(InputError, match=r"vector east A-B.*not positive definite"):
        solve(network, free=True)


def test_only_fixed_points_still_gives_residuals():
    solution = solve(triangle(("fixed",) * 3))
    assert solution.dof == 5
    assert solution.statistics.redundancy == pytest.approx(1)


def test_a_long_weak_traverse_is_not_taken_for_singular():
    solution = adjust_tables(read_gama(shapes.traverse(3000, 10**6).encode(), "line.gkf"))
    assert solution.converged
    assert (solution.defect, solution.undetermined) == (0, {})
    assert np.nansum(solution.statistics.redundancy) == pytest.approx(solution.dof, abs=0.01)


def test_a_large_free_network_has_no_more_than_its_defect():
    tables, _ = simulate(1, count=400, fixed=0, spatial=False, absolute=False)
    directions = tables.observations.take(tables.observations.kind != Kind.DISTANCE)
    assert adjust_tables(tables, Options(free=True)).defect == 3
    assert adjust_tables(replace(tables, observations=directions), Options(free=True)).defect == 4


def test_sights_that_lack_heights_still_give_starting_values():
    """The directions determine all four new points, but none of them on its own."""
    places = {"A": (0, 0), "B": (100, 0), "C": (160, 90), "D": (-40, 70), "E": (30, 150)}
    places |= {"S": (20, 60), "T": (90, 80), "U": (60, 120)}
    sights = {"S": "ADEU", "T": "BCEU", "A": "BE", "B": "AU"}
    lines = [
        f'<point id="{name}" y="{east}" x="{north}" fix="xy"/>'
        if name in "ABCD"
        else f'<point id="{name}" adj="xy"/>'
        for name, (east, north) in places.items()
    ]
    for station, targets in sights.items():
        lines.append(f'<obs from="{station}">')
        for target in targets:
            east, north = np.subtract(places[target], places[station])
            direction = np.arctan2(east, north) * 200 / np.pi % 400
            lines.append(f'<direction to="{target}" val="{direction:.7f}" stdev="10"/>')
            lines.append(f'<s-distance to="{target}" val="{np.hypot(east, north):.4f}" stdev="2"/>')
            lines.append(f'<z-angle to="{target}" val="100" stdev="10"/>')
        lines.append("</obs>")
    text = (
        "<gama-local><network><points-observations>{}</points-observations></network></gama-local>"
    )
    solution = adjust_tables(read_gama(text.format("".join(lines)).encode(), "net.gkf"))
    assert not solution.undetermined
    assert solution.coordinates[:, :2] == pytest.approx(np.array([*places.values()]), abs=1e-4)
