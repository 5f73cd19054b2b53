"""Finds the line of each key in a TOML text, which the parser does not keep."""

import re
from collections import Counter

KeyPath = tuple[str, ...]

_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#[^\n]*'''
    r"""|[\[\]{}=,.\n]|[^\s\[\]{}=,."'#]+""",
    re.DOTALL,
)


def index_lines(text: str) -> dict[KeyPath, int]:
    """The line of every key and array element of valid TOML. Elements are keyed "0", "1", ..."""
    return _Indexer(text).run()


def find_line(lines: dict[KeyPath, int], key: KeyPath) -> int:
    """The line of a key, or of the nearest table around it, or 0."""
    while key and key not in lines:
        key = key[:-1]
    return lines.get(key, 0)


class _Indexer:
    def __init__(self, text: str) -> None:
        self.lines: dict[KeyPath, int] = {}
        self.tokens: list[tuple[str, int]] = []
        line = 1
        for token in _TOKEN.findall(text + "\n"):
            if token[0] != "#":
                self.tokens.append((token, line))
            line += token.count("\n")
        self.tokens.reverse()

    def run(self) -> dict[KeyPath, int]:
        table: KeyPath = ()
        repeats: Counter[KeyPath] = Counter()
        while self._skip("\n"):
            if self.tokens[-1][0] != "[":
                self._value(self._key(table))
                continue
            is_array, line = self.tokens[-2][0] == "[", self.tokens[-1][1]
            self._skip("[")
            table = self._key(())
            if is_array:
                repeats[table] += 1
                table = (*table, str(repeats[table] - 1))
                self.lines[table] = line
            self._skip("]")
        return self.lines

    def _skip(self, *unwanted: str) -> bool:
        while self.tokens and self.tokens[-1][0] in unwanted:
            self.tokens.pop()
        return bool(self.tokens)

    def _key(self, key: KeyPath) -> KeyPath:
        while True:
            token, line = self.tokens.pop()
            if token in ("=", "]"):
                return key
            if token != ".":
                key = (*key, token.strip("\"'"))
                self.lines.setdefault(key, line)

    def _value(self, key: KeyPath) -> None:
        closing = {"[": "]", "{": "}"}.get(self.tokens.pop()[0])
        if closing is None:
            while self.tokens[-1][0] not in ("\n", ",", "]", "}"):
                self.tokens.pop()
            return
        count = 0
        while self._skip("\n", ",") and self.tokens[-1][0] != closing:
            if closing == "}":
                self._value(self._key(key))
            else:
                self.lines[(*key, str(count))] = self.tokens[-1][1]
                self._value((*key, str(count)))
            count += 1
        self.tokens.pop()
