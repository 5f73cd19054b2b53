"""From a typed field book to coordinates."""

import math

import pytest

from tests.fieldwork.simulation import (
    GON,
    HEADER,
    INSTRUMENT,
    TRAVERSE,
    Crew,
    adjusted,
    assert_true_points,
    blanked,
    changed,
    known,
    refused,
    traverse_job,
    warning,
    write_job,
)

ROWS = Crew(TRAVERSE).traverse(list(TRAVERSE))
CONTROL = known(*"ABCD")
BASE = {"B": (0, 0, 0), "A": (0, 50, 0)}
LEVEL = "station,target,hz,horizontal"


def rw5(folder, *records):
    path = folder / "day.rw5"
    path.write_text("\n".join(["JB,NMDAY", "MO,AD0,UN1,SF1.0,EC0,EO0.0,AU1", *records]) + "\n")
    return path


@pytest.mark.parametrize("dimension", ["", "dimension = 2", "dimension = 3"])
def test_faultless_readings_give_the_true_points(tmp_path, dimension):
    result = adjusted(traverse_job(tmp_path, dimension, sets=2))
    assert_true_points(result, TRAVERSE, axes=2 if "2" in dimension else 3)
    assert (result["dof"], result["warnings"]) == (10 if "2" in dimension else 18, [])


def test_heights_alone(tmp_path):
    points = adjusted(traverse_job(tmp_path, "dimension = 1"))["points"]
    assert [points[name]["height"] for name in "1234"] == pytest.approx(
        [TRAVERSE[name][2] for name in "1234"], abs=2e-4
    )


@pytest.mark.parametrize(("unit", "metres"), [("ft", 0.3048), ("us-ft", 1200 / 3937)])
def test_feet_and_dms(tmp_path, unit, metres):
    def dms(gon):
        minutes, seconds = divmod(round(float(gon) * 3240, 2), 60)
        return f"{minutes // 60:.0f}-{minutes % 60:02.0f}-{seconds:05.2f}"

    far = {name: (e + 6e5, n + 2e6, h) for name, (e, n, h) in TRAVERSE.items()}
    rows = [row.split(",") for row in ROWS]
    rows = [[*r[:3], *map(dms, r[3:5]), *(str(float(v) / metres) for v in r[5:])] for r in rows]
    control = {name: [each / metres for each in far[name]] for name in CONTROL}
    job = write_job(tmp_path, list(map(",".join, rows)), control, f'length_unit = "{unit}"')
    job.write_text(job.read_text().replace('"gon"', '"dms"'))
    assert_true_points(adjusted(job), far)


def test_resection_from_directions_alone(tmp_path):
    rows = blanked(Crew(TRAVERSE).setup("2", ["A", "1", "3", "D"]), "slope")
    result = adjusted(write_job(tmp_path, rows, known("A", "1", "3", "D")))
    assert_true_points(result, known("2"), within=5e-4)


def test_free_station_without_an_instrument_height(tmp_path):
    rows = blanked(Crew(TRAVERSE).setup("2", ["B", "C", "3"]), "hi")
    result = adjusted(write_job(tmp_path, rows, known("B", "C")))
    assert_true_points(result, {"3": TRAVERSE["3"], "2": (*TRAVERSE["2"][:2], 116.08 + 1.55)})
    warning(result, "no instrument height")


def test_sights_without_heights_give_none(tmp_path):
    result = adjusted(write_job(tmp_path, blanked(ROWS, "hi", "ht"), CONTROL))
    assert_true_points(result, TRAVERSE, axes=2)
    assert result["points"]["2"]["height"] is None
    warning(result, "gives no height", "dimension = 3")


def test_a_new_height_is_a_new_centring_but_a_new_circle_is_not(tmp_path):
    def centring(second_height):
        crew = Crew(TRAVERSE)
        again = [changed(r, "hz", 80) for r in crew.setup("B", ["A", "1"], hi=second_height)]
        job = write_job(tmp_path, crew.setup("B", ["A", "1"]) + again, known("A", "B"))
        job.write_text(job.read_text().replace('"2 mm + 2 ppm"', '"200 mm"'))
        result = adjusted(job, "--budget", "1")
        return len(result["setups"]), result["budgets"]["1"]["instrument centring"]

    (one, shared), (two, separate) = centring(1.55), centring(1.41)
    assert (one, two) == (1, 2)
    assert separate == pytest.approx(shared / 2, rel=0.01)


def test_station_records_on_one_mark_are_one_setup(tmp_path):
    def record(circle):
        shots = (f"SS,OPS,FP{t},AR{circle + hz},ZE100,SD50" for t, hz in (("A", 0), ("P", 70)))
        return ["OC,OPS", "LS,HI1.5,HR1.5", f"BK,OPS,BPA,BS,BC{circle}", *shots]

    (setup,) = adjusted(rw5(tmp_path, *record(0), *record(100)))["setups"]
    assert (setup["sets"], setup["targets"]) == (2, 2)


def test_curvature_and_refraction(tmp_path):
    # On a sphere, 1000 m at 85° with k = 0.13 rise by 87.22343 m.
    rows = ["B,A,1,0,,,0,0", f"B,P,1,100,{85 / 0.9},1000,0,0"]
    point = adjusted(write_job(tmp_path, rows, BASE))["points"]["P"]
    assert point["height"] == pytest.approx(87.22343, abs=2e-5)
    # The plane lies at the line's mean height, and 996.18196 m holds at the instrument's.
    assert point["east"] == pytest.approx(996.18196 * (1 + 43.6 / 6_378_000), abs=3e-5)
    point = adjusted(write_job(tmp_path, rows, BASE, "[weather]\nrefraction = 1"))["points"]["P"]
    assert point["height"] == pytest.approx(1000 * math.cos(math.radians(85)), abs=1e-5)


def test_weather_is_applied_only_on_request(tmp_path):
    def measured(keys):
        weather = '[weather]\ntemperature = "30 degC"\npressure = "900 hPa"\nhumidity = "50 %"'
        instrument = '[instrument]\nmodel = "Leica TS16"\n' + weather
        job = write_job(tmp_path, ["B,A,0,", "B,P,100,1000"], BASE, keys, instrument, LEVEL)
        result = adjusted(job)
        return result["points"]["P"]["east"], str(result["assumptions"])

    length, said = measured("")
    assert length == pytest.approx(1000, abs=1e-6)
    assert "taken as applied by the instrument" in said
    length, said = measured('apply_weather = true\nprism_constant = "-30 mm"')
    assert length == pytest.approx(1000 + 0.04762 - 0.030, abs=2e-5)  # Leica's formula: 47.62 ppm
    assert "applied by geounc from the weather (47.6 ppm)" in said


def test_a_constant_that_the_file_applied_is_not_applied_again(tmp_path):
    shots = ["SS,OPS,FPA,AR0,ZE100,SD50", "SS,OPS,FPP,AR100,ZE100,SD80"]
    rw5(tmp_path, "--P.C. mm Applied: -30.0000", "OC,OPS", "LS,HI1.5,HR1.5", *shots)
    job = tmp_path / "job.toml"

    def length(keys):
        job.write_text(f'observations = "day.rw5"\n{keys}')
        return adjusted(job)["points"]["P"]["east"]

    assert length("") == pytest.approx(80, abs=1e-5)
    assert length('prism_corrections = { "*" = "4 mm", P = "1 mm" }') == pytest.approx(
        80.005, abs=1e-5
    )
    job.write_text('observations = "day.rw5"\nprism_constant = "-30 mm"')
    assert "twice" in refused(job)


def test_each_file_has_its_own_instrument(tmp_path):
    job = write_job(tmp_path, ["B,A,0,", "B,P,100,100"], BASE, header=LEVEL, instrument="")
    (tmp_path / "old.csv").write_text(f"{LEVEL}\nB,A,0,\nB,Q,270,100\n")
    files = '["book.csv", { file = "old.csv", instrument = "old", angle_unit = "deg" }]'
    job.write_text(
        job.read_text().replace('["book.csv"]', files)
        + '[instrument]\ndirection = "1 mgon"\ndistance = "1 mm"\n'
        + '[instruments.old]\ndirection = "1 mgon"\ndistance = "7 mm"\n'
    )
    points = adjusted(job)["points"]
    assert points["Q"]["east"] == pytest.approx(-100)
    assert (points["P"]["u_east"], points["Q"]["u_east"]) == pytest.approx((0.001, 0.007))


def test_names_that_look_alike_warn_and_aliases_join_them(tmp_path):
    control = {"001": TRAVERSE["1"], **CONTROL}
    warning(adjusted(write_job(tmp_path, ROWS, control)), '"1" and "001"', "aliases")
    result = adjusted(write_job(tmp_path, ROWS, control, 'aliases = { "001" = 1, X = "A" }'))
    assert result["dof"] == 21
    assert result["warnings"] == [warning(result, "aliases: no file has X")]


def test_one_name_for_two_places_is_not_averaged(tmp_path):
    rows = ["B,A,0,", "B,P,100,30", "B,P,200,60"]
    result = adjusted(write_job(tmp_path, rows, BASE, header=LEVEL))
    assert_true_points(result, {"P": (30, 0), "P~2": (0, -60)}, axes=2)
    warning(result, "book.csv:4", "P is now P~2")


def test_weighted_control(tmp_path):
    job = write_job(tmp_path, ["B,A,1,0,,,1,1", "B,P,1,100,100,50,1,1"], BASE)
    fixed = adjusted(job)["points"]["P"]
    (tmp_path / "points.csv").write_text(
        "point,east,north,height,u_east,u_north,u_height\nB,0,0,0,.004,.004,.009\nA,0,50,,.003,.003,"
    )
    point = adjusted(job)["points"]["P"]
    added = [point[key] ** 2 - fixed[key] ** 2 for key in ("u_east", "u_north", "u_height")]
    # Across the sight, P moves with B and also turns with the base.
    assert added == pytest.approx([16e-6, 16e-6 + 16e-6 + 9e-6, 81e-6], rel=1e-3)


def test_no_control_gives_a_free_network(tmp_path):
    result = adjusted(write_job(tmp_path, ROWS, instrument=""))
    assert (result["defect"], result["dof"]) == (4, 10)
    b, c = (result["points"][name] for name in "BC")
    assert (b["east"], b["north"], b["height"]) == pytest.approx((0, 0, 0), abs=1e-4)
    assert math.hypot(c["east"], c["north"]) == pytest.approx(727.6928, abs=2e-4)
    warning(result, "free")
    warning(result, "default instrument", "1.00 mgon")


def test_a_list_without_roles(tmp_path):
    job = write_job(
        tmp_path, ROWS, CONTROL, header=HEADER.replace("hz,zenith", "hz [gon],zenith [gon]")
    )
    points = tmp_path / "points.csv"
    points.write_text(points.read_text().replace(",role", "").replace(",fixed", ""))
    alone = adjusted(tmp_path / "book.csv", points)
    assert alone["dof"] == 18
    warning(alone, "held fixed")
    in_job = adjusted(job)
    assert in_job["dof"] == 10
    assert_true_points(in_job, TRAVERSE)
    warning(in_job, "only starting values", 'role = "fixed"')


def test_a_list_in_metres_beside_a_file_in_feet_warns(tmp_path):
    day = rw5(tmp_path, "OC,OPB", "SS,OPB,FPA,AR0,ZE100,SD50", "SS,OPB,FPP,AR90,ZE100,SD80")
    day.write_text(day.read_text().replace("UN1", "UN2"))
    (tmp_path / "points.csv").write_text("point,east,north\nB,0,0\nA,0,50\n")
    warning(adjusted(day, tmp_path / "points.csv"), 'length_unit = "us-ft"')


def test_unconnected_setups_stay_where_the_instrument_had_them(tmp_path):
    def setup(name, east, azimuth):
        shots = (f"SS,OP{name},FP{name}{hz},AR{hz},ZE100,SD10" for hz in (0, 100))
        return [
            f"OC,OP{name},N 500,E {east},EL{east / 10}",
            f"BK,OP{name},BP0,BS{azimuth},BC0",
            *shots,
        ]

    result = adjusted(rw5(tmp_path, "LS,HI1,HR1", *setup("S", 200, 100), *setup("T", 900, 300)))
    assert_true_points(result, {"S0": (210, 500, 20), "T100": (900, 510, 90)})
    warning(result, "station S", "nothing ties it")


def test_a_made_up_zenith_angle_to_the_backsight_gives_no_height(tmp_path):
    shots = ["BD,OPS,FPA,AR0,ZE100,SD0", "SS,OPS,FPA,AR0,ZE98,SD50", "SS,OPS,FPP,AR9,ZE99,SD50"]
    result = adjusted(rw5(tmp_path, "OC,OPS", "LS,HI1,HR1", "BK,OPS,BPA,BS,BC0", *shots))
    assert result["points"]["A"]["height"] == pytest.approx(50 * math.sin(2 / GON), abs=3e-4)
    warning(result, "day.rw5:6", "zenith angle is left out")


def test_the_backsight_orients_readings_and_recorded_azimuths_alike(tmp_path):
    shots = ["SS,OPB,FPP,AZ200,ZE100,SD30", "SS,OPB,FPQ,AR220,ZE100,SD40"]
    day = rw5(tmp_path, "OC,OPB", "LS,HI1,HR1", "BK,OPB,BPA,BS100,BC20", *shots)
    (tmp_path / "points.csv").write_text("point,east,north\nB,0,0\nA,50,0\n")
    result = adjusted(day, tmp_path / "points.csv")
    assert_true_points(result, {"P": (0, -30), "Q": (-40, 0)}, axes=2)


def test_one_fixed_point_and_an_azimuth(tmp_path):
    east, north, _ = (b - a for a, b in zip(TRAVERSE["B"], TRAVERSE["1"], strict=True))
    keys = f'azimuths = [{{ station = "B", target = 1, value = {math.atan2(east, north) * GON} }}]'
    assert_true_points(adjusted(write_job(tmp_path, ROWS, known("B"), keys)), TRAVERSE, 5e-4)
    assert "rotate" in refused(write_job(tmp_path, ROWS, known("B")))


def test_an_azimuth_to_a_far_mark_with_no_position(tmp_path):
    keys = 'azimuths = [{ station = "B", target = "Spire", value = 30, uncertainty = "3 mgon" }]'
    instrument = '[instrument]\ndirection = "1 mgon"\ndistance = "1 mm"'
    rows = ["B,Spire,10,", "B,P,80,200", "B,Q,180,100"]
    result = adjusted(write_job(tmp_path, rows, {"B": (0, 0)}, keys, instrument, LEVEL))
    assert_true_points(result, {"P": (200, 0), "Q": (0, -100)}, axes=2)
    per_metre = math.sqrt(3**2 + 2 + 2) * 0.001 / GON
    found = result["points"]["P"]["u_north"], result["points"]["Q"]["u_east"]
    assert found == pytest.approx((200 * per_metre, 100 * per_metre))
    assert (result["dof"], result["warnings"]) == (0, [])


def test_a_slope_distance_without_a_zenith_angle_is_not_taken_as_level(tmp_path):
    rows = ["B,A,1,0,100,50,,", "B,P,1,100,,80,,", "B,Q,1,200,100,80,,"]
    result = adjusted(write_job(tmp_path, rows, BASE))
    assert "P" in result["undetermined"]
    warning(result, "book.csv:3", "no zenith angle")


def test_an_instrument_without_a_distance_accuracy_is_refused(tmp_path):
    instrument = INSTRUMENT.replace('distance = "2 mm + 2 ppm"', "")
    message = refused(write_job(tmp_path, ROWS, CONTROL, instrument=instrument))
    assert "book.csv:2" in message
    assert "distance = " in message


@pytest.mark.parametrize(("bearing", "azimuth"), [("N30-00-00E", 30), ("s 30°00′00″ w", 210)])
def test_a_quadrant_bearing(tmp_path, bearing, azimuth):
    keys = f'azimuths = [{{ station = "B", target = "P", value = "{bearing}" }}]'
    result = adjusted(write_job(tmp_path, ["B,P,,10"], {"B": (0, 0)}, keys, header=LEVEL))
    way = math.radians(azimuth)
    assert_true_points(result, {"P": (10 * math.sin(way), 10 * math.cos(way))}, axes=2)


def test_degrees_that_were_read_as_gon_warn(tmp_path):
    rows = [f"B,{name},1,{70 * n},{89 + n / 2},50,1,1" for n, name in enumerate("APQR")]
    warning(adjusted(write_job(tmp_path, rows, BASE)), "lie around 90")
