"""GNU Gama's results for published and real networks."""

import json
import re

import pytest

from tests.support import SHARED, geounc

COMPASS = {"n": ("north", 1), "s": ("north", -1), "e": ("east", 1), "w": ("east", -1)}
ANSWERS = sorted((SHARED / "networks").glob("*/*.expected.json"))


def comparable(answer):
    """Gama solves a smaller problem where it drops observations that geounc keeps."""
    expected = json.loads(answer.read_text(encoding="utf-8"))
    return not any(row["reason"] == "tol-abs" for row in expected["removed"])


def case(answer):
    marks = []
    if answer.name.startswith("fire-fixed-from-file"):
        why = "the reference drops two determinable points; see test_points_that_gama_loses"
        marks = [pytest.mark.xfail(reason=why, strict=True)]
    return pytest.param(answer, id=answer.name.removesuffix(".expected.json"), marks=marks)


@pytest.mark.parametrize("answer", [case(each) for each in ANSWERS if comparable(each)])
def test_agrees_with_gama(answer):
    network = answer.with_name(answer.name.replace(".expected.json", ".gkf"))
    expected = json.loads(answer.read_text(encoding="utf-8"))
    expected |= expected.get("corrected", {})
    run = geounc("adjust", network, "--json")
    assert run.status == 0, run.stderr
    result = run.json
    assert (result["dof"], result["defect"]) == (expected["dof"], expected["defect"])
    assert sum(row["redundancy"] or 0 for row in result["observations"]) == pytest.approx(
        result["dof"], abs=1e-3
    )
    if (sigma0 := expected["sigma0_ratio"]) is not None:
        assert result["sigma0"] == pytest.approx(sigma0, rel=2e-3, abs=2e-3)
    # Gama prints zeros, or rounding noise, when it scales by a vanishing sigma0.
    has_precision = expected["scaled_by"] == "apriori" or (sigma0 or 0) > 0.05

    text = re.sub(rb"<!--.*?-->", b"", network.read_bytes(), flags=re.S)
    stated = re.search(rb"""axes-xy\s*=\s*["'](\w\w)""", text)
    first, second = stated[1].decode() if stated else "ne"
    axes = {"x": COMPASS[first], "y": COMPASS[second], "z": ("height", 1)}
    for name, want in expected["points"].items():
        got, pairs = result["points"][name], []
        for axis in axes.keys() & want.keys():
            key, sign = axes[axis]
            assert abs(sign * got[key] - want[axis]) <= expected["tolerance_m"], (name, key)
            pairs.append((got[f"u_{key}"], want[f"s{axis}"]))
        if "ellipse_a" in want:
            pairs += [(got["ellipse"]["major"], want["ellipse_a"])]
            pairs += [(got["ellipse"]["minor"], want["ellipse_b"])]
        for ours, theirs in pairs if has_precision else ():
            assert abs(ours - theirs) <= 5e-3 * theirs + 1e-6, name


def test_points_that_gama_loses(shared):
    """With --algorithm svd or gso, Gama 2.33 keeps them too, and prints these figures."""
    result = geounc("adjust", shared / "networks/elsewhere/fire-fixed-from-file.gkf", "--json").json
    heights = sorted(point["height"] for point in result["points"].values())
    assert result["dof"] == 9
    assert result["sigma0"] == pytest.approx(4375.8931)
    assert heights == pytest.approx([0, 0.004655045, 0.043488552, 0.797512468], abs=1e-9)


REFUSALS = {
    "Hoepke|Leick": "x and y cannot be treated apart",
    "Direction6": "not positive definite",
    "Height_[56]": 'dim="4"',
    "with_cond": '"id" is missing',
    "fire-(all|near)": "can shift in height",
    "outside-cluster": "<dh> cannot stand in",
    "xyz-test0": "takes no part in the adjustment",
    "pol2008j": "can shift",
    "no-network": "<network>",
}


@pytest.mark.parametrize(
    "path", sorted(SHARED.glob("networks/rejected/*.gkf")), ids=lambda p: p.stem
)
def test_faulty_networks_give_a_result_or_the_cause(path):
    run = geounc("adjust", path, "--json")
    causes = [cause for names, cause in REFUSALS.items() if re.search(names, path.name)]
    if causes:
        assert (run.status, run.stdout) == (2, "")
        assert causes[0] in run.stderr
    else:
        assert run.json["converged"]
        shares = (row["redundancy"] or 0 for row in run.json["observations"])
        assert sum(shares) == pytest.approx(run.json["dof"], abs=1e-3)
