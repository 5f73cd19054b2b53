"""Readers of our outputs that share no code with their writers."""

import csv
import io
import re
import zipfile
from html.parser import HTMLParser
from xml.etree import ElementTree


def read_csv(path):
    return list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8-sig"))))


def read_xlsx(path, number=1):
    """Rows as {header: text or float}. A formula fails the test."""
    with zipfile.ZipFile(path) as archive:
        strings = []
        if "xl/sharedStrings.xml" in archive.namelist():
            table = ElementTree.fromstring(archive.read("xl/sharedStrings.xml"))
            strings = ["".join(each.itertext()) for each in table]
        sheet = ElementTree.fromstring(archive.read(f"xl/worksheets/sheet{number}.xml"))
    assert not sheet.findall(".//{*}f")

    def value(cell):
        text, kind = "".join(cell.itertext()), cell.get("t", "n")
        return strings[int(text)] if kind == "s" else float(text) if kind == "n" else text

    header, *rows = (
        {re.sub(r"\d", "", cell.get("r")): value(cell) for cell in row if len(cell)}
        for row in sheet.findall(".//{*}row")
    )
    return [{title: row.get(column) for column, title in header.items()} for row in rows]


def read_dxf(path):
    """The entities, as {group code: text}; the type is under 0 and the layer under 8."""
    lines = path.read_text(encoding="utf-8").splitlines()
    tags = list(zip(map(int, lines[::2]), lines[1::2], strict=True))
    start = tags.index((2, "ENTITIES")) + 1
    entities = []
    for code, text in tags[start : tags.index((0, "ENDSEC"), start)]:
        if code == 0:
            entities.append({})
        entities[-1].setdefault(code, text)
    return entities


def svg_texts(path):
    return ["".join(each.itertext()) for each in ElementTree.parse(path).findall(".//{*}text")]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self._hidden = [], [], False
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._hidden = tag in ("script", "style")

    def handle_endtag(self, tag):
        self._hidden = False

    def handle_data(self, text):
        if text.strip() and not self._hidden:
            self.texts.append(text.strip())

    @property
    def classes(self):
        return {name for _, each in self.tags for name in (each.get("class") or "").split()}
