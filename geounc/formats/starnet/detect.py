"""Tells STAR*NET files by their content."""

import re
from itertools import islice

from geounc.formats.tabular.delimited import header_delimiter

_LINES_SNIFFED = 200
_PROJECT = re.compile(r"[\s#]*+(?:\*STAR\*NET|\[Adjustment\])")
_DATA_LINE = re.compile(
    r"\.(?:[23]D|[A-Z]+)(?:\s|$)"
    r"|(?:[CEP]H?|T|DN|DM)\s+[^\s,]+\s+[-+.?\d]"
    r"|(?:[ABDLMV]|DV|BM|SS|G1)\s+[^\s,]+[^\w\s,.][^\s,]+\s+[-+.?\dNS]"
    r"|(?:[AM]|SS)(?:\s+[^\s,]+){3}\s+-?\d+-\d|(?:B|V|BM)(?:\s+[^\s,]+){2}\s+[NS]?\d+-\d"
    r"|(?:DB|TB|TE|G[23])\s+\S|DE$|G0$",
    re.IGNORECASE,
)
# Such a line could as well be a row of a table.
_MAYBE_DATA = re.compile(r"(?:[DL]|DV)(?:\s+[^\s,]+){2}\s+[-+.?\d]", re.IGNORECASE)


def is_project(text: str) -> bool:
    return _PROJECT.match(text) is not None


def is_starnet(text: str) -> bool:
    """Whether this is a project file, or most of its first lines are STAR*NET data."""
    lines = (match[0][:200] for match in re.finditer(r"[^\r\n]+", text))
    live = filter(None, (re.split("[#'\"]", line, maxsplit=1)[0].strip() for line in lines))
    sample = list(islice(live, _LINES_SNIFFED))
    fitting = [line for line in sample if _DATA_LINE.match(line) or _MAYBE_DATA.match(line)]
    is_data = 2 * len(fitting) > len(sample) and any(map(_DATA_LINE.match, fitting))
    # A table whose stations are named A, C or T has such rows too, but under a header.
    return is_project(text) or (
        is_data and not header_delimiter(sample[: sample.index(fitting[0])])
    )
