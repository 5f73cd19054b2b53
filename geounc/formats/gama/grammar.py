"""Which elements and attributes a gama-local document may hold, and where."""

import difflib
from collections.abc import Iterable

from geounc.network.tables import Kind

NAMESPACE = "http://www.gnu.org/software/gama/gama-local"
ROOTS = ("gama-local", "gama-xml")

SIGHTS = {
    "direction": Kind.DIRECTION,
    "angle": Kind.ANGLE,
    "azimuth": Kind.AZIMUTH,
    "distance": Kind.DISTANCE,
    "s-distance": Kind.SLOPE,
    "z-angle": Kind.ZENITH,
}
DEFAULT_DEVIATIONS = {
    "direction": "direction-stdev",
    "angle": "angle-stdev",
    "azimuth": "azimuth-stdev",
    "distance": "distance-stdev",
    "s-distance": "distance-stdev",
    "z-angle": "zenith-angle-stdev",
}

_CHILDREN = {
    "": " ".join(ROOTS),
    **dict.fromkeys(ROOTS, "network"),
    "network": "description parameters points-observations",
    "points-observations": "point obs height-differences coordinates vectors",
    "obs": " ".join(SIGHTS) + " dh cov-mat",  # old files keep dh here
    "height-differences": "dh cov-mat",
    "coordinates": "point cov-mat",
    "vectors": "vec cov-mat",
}
_SIGHT = "to val stdev from_dh to_dh extern"
_ATTRIBUTES = {
    **dict.fromkeys(ROOTS, "xmlns version xmlns:xsi xsi:schemaLocation"),
    "network": "axes-xy angles epoch",
    "description": "",
    "parameters": "sigma-apr sigma-act conf-pr tol-abs algorithm cov-band angular angles "
    "latitude ellipsoid update-constrained-coordinates language encoding",
    "points-observations": " ".join(DEFAULT_DEVIATIONS.values()),
    "point": "id x y z fix adj",
    "obs": "from from_dh orientation",
    **dict.fromkeys(SIGHTS, f"from {_SIGHT}"),
    "direction": _SIGHT,
    "angle": "from bs fs to rs val stdev from_dh bs_dh fs_dh extern",
    "height-differences": "",
    "dh": "from to val stdev dist extern",
    "coordinates": "extern",
    "vectors": "",
    "vec": "from to dx dy dz from_dh to_dh extern",
    "cov-mat": "dim band",
}

ALLOWED: dict[str, dict[str, frozenset[str]]] = {
    parent: {
        child: frozenset(_ATTRIBUTES[child].split()) for child in _CHILDREN.get(parent, "").split()
    }
    for parent in ("", *_ATTRIBUTES)
}
"""For each element, the children it may hold and their attributes."""


def explain_fault(parent: str, name: str, attributes: Iterable[str]) -> str:
    """Say why an element is refused."""
    allowed = ALLOWED[parent].get(name)
    if allowed is not None:
        unknown = min(set(attributes) - allowed)
        return f'<{name}> has no attribute "{unknown}".{_suggestion(unknown, allowed)}'
    if not parent:
        return f"the root element is <{name}>, where <gama-local> is expected."
    homes = [f"<{home}>" for home in reversed(ALLOWED) if home and name in ALLOWED[home]]
    if homes:
        return f"<{name}> cannot stand in <{parent}>. Put it in {' or '.join(homes)}."
    return f"<{name}> cannot stand in <{parent}>.{_suggestion(name, ALLOWED[parent])}"


def _suggestion(word: str, known: Iterable[str]) -> str:
    nearest = difflib.get_close_matches(word[:40], sorted(known), n=1)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""
