"""An instrument's error model in one line."""

from geounc.models.accuracy import Accuracy
from geounc.report.numbers import Style


def describe_accuracy(accuracy: Accuracy, style: Style) -> str:
    """Sources that are zero are left out."""

    def millimetres(metres: float) -> str:
        return f"{1e3 * metres:.3g} mm"

    rule = " in quadrature" if accuracy.distance_rule == "quadrature" else ""
    ppm = f"{1e6 * accuracy.distance_ratio:.3g} ppm{rule}"
    centring = " and ".join(
        map(millimetres, (accuracy.instrument_centring, accuracy.target_centring))
    )
    parts = [
        (accuracy.direction, f"direction {style.error(accuracy.direction, is_angle=True)}"),
        (accuracy.zenith, f"zenith {style.error(accuracy.zenith, is_angle=True)}"),
        (accuracy.distance(1.0), f"distance {millimetres(accuracy.distance_constant)} + {ppm}"),
        (
            accuracy.instrument_centring + accuracy.target_centring,
            f"instrument and target centring {centring} ({accuracy.centring})",
        ),
        (accuracy.height, f"heights {millimetres(accuracy.height)}"),
        (accuracy.atmosphere, f"atmosphere {1e6 * accuracy.atmosphere:.2g} ppm"),
        (accuracy.refraction, f"refraction ± {accuracy.refraction:.2g}"),
    ]
    figures = ", ".join(text for size, text in parts if size)
    return f"{accuracy.name} ({figures})" if accuracy.name else figures
