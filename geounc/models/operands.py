"""Lets one formula serve numbers, text, quantities and uncertain values."""

from typing import Any, TypeAlias

Number: TypeAlias = Any
