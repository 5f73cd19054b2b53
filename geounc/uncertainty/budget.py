"""The uncertainty budget: what each input adds to the variance of one result."""

import csv
import html
import io
import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geounc.errors import InputError
from geounc.uncertainty.graph import Terms, pick
from geounc.uncertainty.inputs import Correlated, Implicit, Input
from geounc.uncertainty.jacobian import Gradient, gradient
from geounc.uncertainty.printing import format_measurement
from geounc.uncertainty.variance import block_variance, total_variance
from geounc.units.algebra import Unit, difference, power, quotient, symbol
from geounc.units.quantities import to_quantity

_MAX_ELEMENT_ROWS = 20
_HEADINGS = ("input", "value", "uncertainty", "sensitivity", "contribution", "share")

Measure = tuple[float, Unit]


def _quantity(measure: Measure | None) -> Any:
    return None if measure is None else to_quantity(*measure)


@dataclass(frozen=True, slots=True, repr=False)
class BudgetRow:
    """One input, one group of inputs, or the cross term of two correlated inputs.

    ``variance`` is in the square of the result's unit, and a cross term's may be negative.
    ``share`` is its fraction of the total. The other figures are pint quantities, or None where
    the row is not a single input.
    """

    label: str
    variance: float
    share: float
    dof: float | None
    is_cross_term: bool
    _source: str
    _unit: Unit
    _input: tuple[float, float, float, Unit] | None

    def _measures(self) -> tuple[Measure | None, ...]:
        own = None if self.is_cross_term else (math.sqrt(max(self.variance, 0)), self._unit)
        if self._input is None:
            return None, None, None, own
        value, uncertainty, sensitivity, unit = self._input
        step = difference(unit)
        return (value, unit), (uncertainty, step), (sensitivity, quotient(self._unit, step)), own

    @property
    def value(self) -> Any:
        return _quantity(self._measures()[0])

    @property
    def uncertainty(self) -> Any:
        return _quantity(self._measures()[1])

    @property
    def sensitivity(self) -> Any:
        return _quantity(self._measures()[2])

    @property
    def contribution(self) -> Any:
        """|sensitivity| × uncertainty, in the result's unit."""
        return _quantity(self._measures()[3])

    def _cells(self) -> list[str]:
        cells = [
            f"{measure[0]:.{digits}g} {symbol(measure[1])}".strip() if measure else ""
            for measure, digits in zip(self._measures(), (10, 3, 4, 3), strict=True)
        ]
        if self.is_cross_term:
            cells[3] = f"{self.variance:.3g} {symbol(power(self._unit, 2))}".strip()
        return [self.label, *cells, f"{100 * self.share:.1f} %"]

    def __repr__(self) -> str:
        return f"<{self.label}: {100 * self.share:.1f} %>"


@dataclass(frozen=True, slots=True, repr=False)
class Budget:
    """Rows whose variances sum to ``variance``. Index it by position or by label."""

    rows: tuple[BudgetRow, ...]
    variance: float
    _value: float
    _unit: Unit

    def __iter__(self) -> Iterator[BudgetRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, key: int | str) -> BudgetRow:
        if not isinstance(key, str):
            return self.rows[key]
        found = [row for row in self.rows if row.label == key]
        if len(found) > 1:
            raise InputError(f'{len(found)} inputs are labelled "{key}". by_label() adds them up.')
        if not found:
            labels = ", ".join(row.label for row in self.rows[:_MAX_ELEMENT_ROWS])
            raise InputError(f'The budget has no input "{key}". It has: {labels}.')
        return found[0]

    def by_label(self) -> dict[str, float]:
        """Variances summed over inputs of one label, largest first, in the result's unit²."""
        totals: dict[str, float] = {}
        for row in self.rows:
            totals[row._source] = totals.get(row._source, 0.0) + row.variance
        return dict(sorted(totals.items(), key=lambda item: -abs(item[1])))

    def _table(self) -> list[list[str]]:
        deviation = math.sqrt(self.variance)
        result = format_measurement(self._value, deviation, self._unit)
        combined = f"{deviation:.3g} {symbol(difference(self._unit))}".strip()
        total = ["result", result, "", "", combined, "100.0 %" if deviation else ""]
        return [list(_HEADINGS), *(row._cells() for row in self.rows), total]

    def __repr__(self) -> str:
        table = self._table()
        widths = [max(len(cell) for cell in column) for column in zip(*table, strict=True)]
        bars = ["", *("█" * round(20 * min(max(row.share, 0), 1)) for row in self.rows), ""]
        lines = []
        for (label, *cells), bar in zip(table, bars, strict=True):
            numbers = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            lines.append("  ".join([label.ljust(widths[0]), *numbers, bar]).rstrip())
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        def line(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(c)}</{tag}>" for c in cells) + "</tr>"

        head, *body, total = self._table()
        return (
            f"<table><thead>{line(head, 'th')}</thead>"
            f"<tbody>{''.join(line(cells, 'td') for cells in body)}</tbody>"
            f"<tfoot>{line(total, 'th')}</tfoot></table>"
        )

    def to_csv(self, path: str | Path | None = None) -> str:
        """The rows as CSV at full precision, also written to ``path`` if one is given."""
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        figures = (name for each in _HEADINGS[1:5] for name in (each, f"{each}_unit"))
        writer.writerow(["input", *figures, "variance", "share", "dof"])
        for row in self.rows:
            pairs = ((each[0], symbol(each[1])) if each else ("", "") for each in row._measures())
            # A spreadsheet would run a label that starts like a formula.
            label = f"'{row.label}" if row.label.startswith(tuple("=+-@")) else row.label
            cells = (cell for pair in pairs for cell in pair)
            writer.writerow([label, *cells, row.variance, row.share, row.dof])
        if path is not None:
            try:
                Path(path).write_text(text.getvalue(), encoding="utf-8")
            except OSError as error:
                raise InputError(f"{path}: cannot be written ({error.strerror}).") from error
        return text.getvalue()


def name_blocks(blocks: Any) -> dict[Input, str]:
    """Blocks in the order of their making, each with its label or else a number."""
    ordered = sorted(blocks, key=lambda block: block.identity)
    return {
        block: block.label if isinstance(block.label, str) else f"input {number}"
        for number, block in enumerate(ordered, 1)
    }


def name_element(block: Input, name: str, index: int) -> tuple[str, str]:
    """An element's own label, and the label under which it is grouped."""
    if block.label is not None and not isinstance(block.label, str):
        return block.label[index], block.label[index]
    if not block.shape:
        return name, name
    return f"{name}{[int(each) for each in np.unravel_index(index, block.shape)]}", name


class _Rows:
    def __init__(self, unit: Unit, total: float) -> None:
        self.unit, self.total = unit, total
        self.rows: list[BudgetRow] = []

    def add(self, label: str, source: str, variance: float, dof: Any, single: Any = None) -> None:
        share = variance / self.total if self.total else 0.0
        cross = dof is None
        dof = None if cross or math.isnan(dof) else float(dof)
        row = BudgetRow(label, float(variance), float(share), dof, cross, source, self.unit, single)
        self.rows.append(row)

    def add_block(self, block: Input, name: str, derivatives: Any) -> None:
        columns, values = derivatives[1:] if block.shape else ([0], [derivatives])
        if isinstance(block, Implicit):
            dense = np.zeros(block.size)
            dense[columns] = values
            for source, variance in block.operator.shares(dense).items():
                self.add(source, source, variance, block.dof)
        elif len(columns) > _MAX_ELEMENT_ROWS and isinstance(block.label, str | None):
            variance = block_variance(block, derivatives)
            self.add(f"{name} ({len(columns)} values)", name, variance, math.nan)
        else:
            for index, sensitivity in zip(columns, values, strict=True):
                self.add_element(block, name, int(index), float(sensitivity))
            if isinstance(block, Correlated):
                self.add_cross_terms(block, name, columns, values)

    def add_element(self, block: Input, name: str, index: int, sensitivity: float) -> None:
        uncertainty = float(block.uncertainty_at(index))
        value = float(pick(block.value, block.shape, index))
        self.add(
            *name_element(block, name, index),
            (sensitivity * uncertainty) ** 2,
            pick(block.dof, block.shape, index),
            (value, uncertainty, sensitivity, block.unit_at(index)),
        )

    def add_cross_terms(self, block: Correlated, name: str, columns: Any, values: Any) -> None:
        cross = np.triu(2 * np.outer(values, values) * block.matrix[np.ix_(columns, columns)], 1)
        for i, j in np.argwhere(cross):
            (first, one), (second, other) = (name_element(block, name, columns[k]) for k in (i, j))
            source = one if one == other else f"{one} × {other}"
            self.add(f"{first} × {second}", source, cross[i, j], None)


def make_budget(value: float, unit: Unit, terms: Terms) -> Budget:
    derivatives: Gradient = gradient(terms)
    total = total_variance(derivatives)
    table = _Rows(difference(unit), total)
    for block, name in name_blocks(derivatives).items():
        table.add_block(block, name, derivatives[block])
    rows = sorted(table.rows, key=lambda row: (row.is_cross_term, -abs(row.variance)))
    return Budget(tuple(rows), total, value, unit)
