"""The errors that geounc raises on purpose."""


class GeouncError(Exception):
    """Base of every error that geounc raises on purpose. The commands exit 2 on it."""


class InputError(GeouncError, ValueError):
    """A value, key or file cannot be used. The message names the place and the cause."""


class UnitError(InputError):
    """A unit is unknown, missing or of the wrong dimension."""


class UnsupportedError(GeouncError, TypeError):
    """An operation would lose the uncertainty, so it is refused."""


class NetworkError(GeouncError):
    """The observations and the datum do not determine the points."""


class ConvergenceError(GeouncError):
    """An iteration did not reach a solution."""


def place(file: str, line: int = 0) -> str:
    """Spell a position as ``file:line``. Line 0 means the file as a whole."""
    return f"{file}:{line}" if line else file


def check_choice(key: str, choice: str, choices: tuple[str, ...]) -> None:
    if choice not in choices:
        raise InputError(f'{key}: "{choice}" is not one of {", ".join(choices)}.')
