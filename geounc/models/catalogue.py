"""Datasheet figures of total stations, found by name."""

import difflib
import functools
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from geounc.errors import InputError

_ANGLE_CLASS = re.compile(r"""\s(\d+(?:\.\d+)?)\s*(?:"|″|”|''|arcsec|sec|s)\s*$""")


@dataclass(frozen=True)
class Datasheet:
    """One model's figures, for a prism in the most precise mode, and where they were read."""

    maker: str
    model: str
    classes_arcsec: tuple[float, ...]  # the angle classes on sale, or the one that a name chose
    distance_mm: float
    distance_ppm: float
    source: str
    wavelength_nm: float | None = None
    wavelength_source: str | None = None
    atmosphere: str | None = None  # the maker's formula for the atmospheric correction
    second_hand: tuple[str, ...] = ()  # "angle", "distance": not read in the maker's own document
    cautions: tuple[tuple[str, str], ...] = ()  # one of those figures, and its limits
    remark: str = ""

    @property
    def name(self) -> str:
        return f"{self.maker} {self.model}"


def datasheets() -> list[Datasheet]:
    """Every model in the catalogue."""
    return [_datasheet(maker, model, entry) for maker, model, entry in _entries()]


def find_datasheet(name: str) -> Datasheet:
    """Find a model, whatever its case and spacing. The maker may be left out.

    A name may end in an angle class, as in ``'Leica TS16 2"'``.
    """
    ending = _ANGLE_CLASS.search(name)
    model = name[: ending.start()] if ending else name
    known = _by_name()
    for sheet_name, (maker, series, entry) in known.items():
        if _key(model) in (_key(sheet_name), _key(sheet_name.removeprefix(maker))):
            classes = entry["classes"]
            if ending:
                classes = [_class_on_sale(float(ending[1]), classes, sheet_name)]
            return _datasheet(maker, series, entry | {"classes": classes})
    nearest = difflib.get_close_matches(model, known, n=1, cutoff=0.75)
    hint = f'Did you mean "{nearest[0]}"? ' if nearest else ""
    raise InputError(
        f'"{name}" is not in the catalogue. {hint}State direction and distance from its '
        f"datasheet, or choose from: {', '.join(sheet.name for sheet in datasheets())}."
    )


def list_classes(classes: tuple[float, ...]) -> str:
    return ", ".join(f'{each:g}"' for each in classes)


def _class_on_sale(wanted: float, classes: list[float], name: str) -> float:
    if wanted not in classes:
        raise InputError(
            f'the catalogue has no {wanted:g}" class of the {name}, only '
            f"{list_classes(tuple(classes))}. State direction to use another figure."
        )
    return wanted


def _key(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


@functools.cache
def _catalogue() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("catalogue.toml").read_text("utf-8"))


def _entries() -> list[tuple[str, str, dict[str, Any]]]:
    makers = _catalogue()["makers"]
    return [(maker, *item) for maker, models in makers.items() for item in models.items()]


def _by_name() -> dict[str, tuple[str, str, dict[str, Any]]]:
    """Each series, and each variant of it as a model with a single class."""
    known = {}
    for maker, model, entry in _entries():
        known[f"{maker} {model}"] = (maker, model, entry)
        for variant, angle_class in entry.get("variants", {}).items():
            known[f"{maker} {variant}"] = (maker, variant, entry | {"classes": [angle_class]})
    return known


def _address(reference: str) -> str:
    folder, file = reference.split(":")
    return f"{_catalogue()['folders'][folder]}{file}"


def _datasheet(maker: str, model: str, entry: dict[str, Any]) -> Datasheet:
    constant, ratio = entry["distance"]
    wavelength_source = entry.get("wavelength_source")
    return Datasheet(
        maker,
        model,
        classes_arcsec=tuple(entry["classes"]),
        distance_mm=constant,
        distance_ppm=ratio,
        source=_address(entry["source"]),
        wavelength_nm=entry.get("wavelength"),
        wavelength_source=wavelength_source and _address(wavelength_source),
        atmosphere=entry.get("atmosphere"),
        second_hand=tuple(entry.get("second_hand", ())),
        cautions=tuple(entry.get("cautions", {}).items()),
        remark=entry.get("remark", ""),
    )
