"""Collects what the reduction had to decide, so that none of it happens silently."""

from collections import defaultdict
from dataclasses import dataclass, field

from geounc.errors import place

_MOST_CASES = 6


@dataclass(frozen=True, slots=True)
class Remark:
    """One case of something that the user should know about."""

    file: str
    line: int
    subject: str
    text: str


@dataclass
class Notes:
    warnings: list[str] = field(default_factory=list)
    remarks: dict[Remark, None] = field(default_factory=dict)  # an ordered set
    assumptions: list[tuple[str, str]] = field(default_factory=list)

    def warn(self, text: str) -> None:
        self.warnings.append(text)

    def remark(self, file: str, line: int, subject: str, text: str) -> None:
        """Cases with the same ``text`` end in one warning, which lists the first few."""
        self.remarks[Remark(file, line, subject, text)] = None

    def assume(self, topic: str, text: str) -> None:
        if (topic, text) not in self.assumptions:
            self.assumptions.append((topic, text))

    def all_warnings(self) -> list[str]:
        cases: defaultdict[tuple[str, str], list[Remark]] = defaultdict(list)
        for remark in self.remarks:
            cases[remark.file, remark.text].append(remark)
        return list(dict.fromkeys([*self.warnings, *map(_summarise, cases.values())]))


def _summarise(cases: list[Remark]) -> str:
    first, *others = cases
    opening = f"{place(first.file, first.line)}: {first.subject}: {first.text}"
    if not others:
        return opening
    listed = "; ".join(f"line {each.line}: {each.subject}" for each in others[:_MOST_CASES])
    rest = f"; and {len(others) - _MOST_CASES} more" if len(others) > _MOST_CASES else ""
    return f"{opening} Likewise {listed}{rest}."
