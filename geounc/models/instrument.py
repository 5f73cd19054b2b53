"""A total station, from its datasheet or from the catalogue."""

import math
import re
import warnings
from dataclasses import replace
from typing import get_args

from geounc.errors import InputError, check_choice
from geounc.models.accuracy import Accuracy, Centring, DistanceRule
from geounc.models.catalogue import Datasheet, find_datasheet, list_classes
from geounc.models.refractivity import MAKER_FORMULAS, Carrier
from geounc.models.stated import Figure, blame, read_deviation, read_exact
from geounc.models.weather import Weather
from geounc.units.text import ANGLE_UNITS, Kind, parse_distance_accuracy

_PER_ROOT_KILOMETRE = re.compile(r"\s*(?:/|per)\s*(?:(?:√|sqrt)\s*\(?km\)?|km\s*\^\s*0?\.5)\s*$")


class CatalogueWarning(UserWarning):
    """A figure from the catalogue should be confirmed, or an angle class was assumed."""


class Instrument:
    """The accuracy of a total station and of the way it is set up.

    Figures are standard deviations, as text such as ``"1 mgon"`` or as pint quantities. What is
    not stated comes from the catalogue entry ``model``, or else is zero.

    Args:
        model: a name in the catalogue, which may end in an angle class: ``'Leica TS16 2"'``.
        direction: of one direction, as the mean of both faces (ISO 17123-3).
        zenith: likewise of a zenith angle. The default is ``direction``.
        angle: likewise of an angle. The default is √2 times ``direction``.
        distance: ``"1 mm + 1.5 ppm"``, a length, or a pair of a length and a ratio.
        distance_rule: how those two parts add, ``"linear"`` or ``"quadrature"``.
        instrument_centring, target_centring: per horizontal axis, not radial.
        centring: how offsets are shared: ``"per-setup"``, ``"forced"`` or ``"independent"``.
        height: of a measured instrument or target height.
        levelling: of one kilometre of levelling.
        atmosphere: the name of the formula for the atmospheric correction.
        wavelength, reference_index: the carrier and the group index that the distance meter
            assumes, in place of a maker's formula.
    """

    def __init__(
        self,
        model: str | None = None,
        *,
        direction: Figure | None = None,
        zenith: Figure | None = None,
        angle: Figure | None = None,
        distance: Figure | tuple[Figure, Figure] | None = None,
        distance_rule: DistanceRule = "linear",
        instrument_centring: Figure | None = None,
        target_centring: Figure | None = None,
        centring: Centring = "per-setup",
        height: Figure | None = None,
        levelling: Figure | None = None,
        atmosphere: str | None = None,
        wavelength: Figure | None = None,
        reference_index: Figure | None = None,
    ) -> None:
        check_choice("distance_rule", distance_rule, get_args(DistanceRule))
        check_choice("centring", centring, get_args(Centring))
        with blame("model"):
            sheet = None if model is None else find_datasheet(model)
        self.datasheet = sheet
        """The catalogue entry, with its source."""
        takes_angles = direction is None and angle is None
        self.warnings = _cautions(sheet, takes_angles, distance is None) if sheet else []
        """What to know before relying on figures that came from the catalogue."""
        self.carrier = _read_carrier(sheet, atmosphere, wavelength, reference_index)

        usual = max(sheet.classes_arcsec) * ANGLE_UNITS["arcsec"] if sheet else 0.0
        of_angle = _deviation("angle", angle, "angle", math.sqrt(2) * usual)
        of_direction = _deviation(
            "direction", direction, "angle", usual if angle is None else of_angle / math.sqrt(2)
        )
        with blame("distance"):
            constant, ratio = _read_distance(distance, sheet)
        if isinstance(levelling, str):
            levelling = _PER_ROOT_KILOMETRE.sub("", levelling)
        self.accuracy = Accuracy(
            direction=of_direction,
            zenith=_deviation("zenith", zenith, "angle", of_direction),
            angle=math.sqrt(2) * of_direction if angle is None else of_angle,
            distance_constant=constant,
            distance_ratio=ratio,
            distance_rule=distance_rule,
            instrument_centring=_deviation("instrument_centring", instrument_centring, "length"),
            target_centring=_deviation("target_centring", target_centring, "length"),
            height=_deviation("height", height, "length"),
            levelling=_deviation("levelling", levelling, "length"),
            centring=centring,
            name=sheet.name if sheet else "",
        )
        """The standard deviations in metres and radians, without the weather's share."""
        for text in self.warnings:
            warnings.warn(text, CatalogueWarning, stacklevel=2)

    def __repr__(self) -> str:
        accuracy = self.accuracy
        return (
            f"<{accuracy.name or 'Instrument'}: {accuracy.direction / ANGLE_UNITS['arcsec']:.3g}″, "
            f"{accuracy.distance_constant * 1e3:g} mm + {accuracy.distance_ratio * 1e6:g} ppm>"
        )

    def accuracy_in(self, weather: Weather) -> Accuracy:
        """The standard deviations, with those that the weather's uncertainty causes."""
        return replace(
            self.accuracy,
            atmosphere=weather.ppm_uncertainty(self.carrier) * 1e-6,
            refraction=weather.refraction.uncertainty,
        )


def _deviation(key: str, figure: Figure | None, kind: Kind, default: float = 0.0) -> float:
    with blame(key):
        return default if figure is None else read_deviation(figure, kind)


def _read_distance(
    figure: Figure | tuple[Figure, Figure] | None, sheet: Datasheet | None
) -> tuple[float, float]:
    if figure is None:
        return (sheet.distance_mm * 1e-3, sheet.distance_ppm * 1e-6) if sheet else (0.0, 0.0)
    if isinstance(figure, str):
        constant, ratio = parse_distance_accuracy(figure)
        figure = f"{constant} m", f"{ratio}"
    if not isinstance(figure, tuple | list):
        return read_deviation(figure, "length"), 0.0
    if len(figure) != 2:
        raise InputError('give a length and a ratio with their units, like ("1 mm", "1.5 ppm").')
    return read_deviation(figure[0], "length"), read_deviation(figure[1], "ratio")


def _read_carrier(
    sheet: Datasheet | None, formula: str | None, wavelength: Figure | None, index: Figure | None
) -> Carrier:
    nanometres = sheet.wavelength_nm if sheet else None
    if wavelength is not None:
        with blame("wavelength"):
            nanometres = read_exact(wavelength, "length") * 1e9
            if not 350 <= nanometres <= 1700:
                raise InputError(f'"{wavelength}" is not light. Give 350 to 1700 nm.')
            if formula in MAKER_FORMULAS:
                raise InputError(f'the formula "{formula}" has its own. Leave out one of them.')
    if index is not None:
        with blame("reference_index"):
            index = read_exact(index, "ratio")
            if not 1.0002 <= index <= 1.0004:
                raise InputError(f"{index} is not that of air. Give it like 1.0002863.")
            if nanometres is None and formula not in MAKER_FORMULAS:
                raise InputError("it needs the wavelength as well.")
    if sheet and formula is None and wavelength is None and index is None:
        formula = sheet.atmosphere
    with blame("atmosphere"):
        return Carrier(formula, nanometres, index)


def _cautions(sheet: Datasheet, takes_angles: bool, takes_distance: bool) -> list[str]:
    """Warn only of the figures that are in fact taken from the catalogue."""
    cautions = []
    classes = sheet.classes_arcsec
    if takes_angles and len(classes) > 1:
        cautions.append(
            f"The {sheet.name} is sold in the angle classes {list_classes(classes)}. The coarsest "
            f"is assumed. To choose, write '{sheet.name} {min(classes):g} sec' or state direction."
        )
    taken = {"angle": takes_angles, "distance": takes_distance}
    doubtful = [figure for figure in sheet.second_hand if taken[figure]]
    if doubtful:
        cautions.append(
            f"The catalogue has the {' and '.join(doubtful)} accuracy of the {sheet.name} at "
            "second hand. Confirm it from the maker's datasheet."
        )
    cautions += [f"{sheet.name}: {text}" for key, text in sheet.cautions if taken[key]]
    return cautions
