"""The records of a Tecplot header: its variables, and the settings of a zone."""

import re

_VARIABLES = re.compile(r"(?<![^\s\",;])variables\s*=", re.IGNORECASE)
_RECORD = re.compile(
    r"\s*(zone|title|filetype|text|geometry|customlabels|\w*auxdata)\b", re.IGNORECASE
)
_SETTING = re.compile(r'(\w+)\s*=\s*("[^"\n]*"|\([^()]*\)|[^\s,;"]+)')
_AUXDATA = re.compile(
    r'\b\w*auxdata\s+(?:\d+\s+)?[\w.]+\s*=\s*(?:"(?:[^"\n]|(?<=\\)"(?=.*"))*"|\S+)', re.IGNORECASE
)
_DECIMAL_COMMA_IN_TIME = re.compile(r"(solutiontime\s*=\s*[-+]?\d+),(?=\d)", re.IGNORECASE)


def is_tecplot(data: bytes) -> bool:
    head = data[:8192].lower()
    if b"variables" not in head and b"zone" not in head:
        return False
    text = re.sub(r"(?m)^\s*#.*", "", head.decode("latin-1"))
    return bool(_VARIABLES.search(text) or re.search(r"(?m)^\s*zone\b.*\b[in]\s*=", text))


def unquoted(header: str) -> str:
    """A header as it was before a spreadsheet put its pieces in quotes."""

    def plain(line: re.Match[str]) -> str:
        return re.sub(r'"((?:[^"]|"")*)"', lambda cell: cell[1].replace('""', '"'), line[0])

    return re.sub(r'(?im)^"\s*(?:(?:title|variables)\s*=|zone\b|#).*', plain, header)


def _uncommented(header: str) -> str:
    return re.sub(r"(?m)^[ \t]*#.*", "", header)


def variable_names(header: str) -> tuple[str, ...]:
    header = _uncommented(header)
    if not (keyword := _VARIABLES.search(header)):
        return ()
    names: list[str] = []
    token = r"\"[^\"\n]*\"|'[^'\n]*'|[^\s,;\"'\[(]+(?:[ ]?[\[(][^\])\n]{0,40}[\])])*"
    for word in re.findall(token, header[keyword.end() :]):
        if _RECORD.match(word):
            break
        names.append(word.strip("\"',"))
    return tuple(names)


def zone_settings(header: str) -> dict[str, str]:
    header = _AUXDATA.sub("", _uncommented(header))
    blanked = re.sub(r'"[^"\n]*"', lambda match: " " * len(match[0]), header)
    zone = re.search(r"\bzone\b", blanked, re.IGNORECASE)
    record = _DECIMAL_COMMA_IN_TIME.sub(r"\1.", header[zone.end() :]) if zone else ""
    settings = {key.lower(): value.strip('"') for key, value in _SETTING.findall(record)}
    if settings.get("f", "").lower().startswith("fe") and {"i", "j"} <= settings.keys():
        # Old files count a finite-element zone's nodes as I and its elements as J.
        return {"n": settings["i"], "e": settings["j"]} | settings
    return settings


def is_block(settings: dict[str, str]) -> bool:
    return "block" in settings.get("datapacking", settings.get("f", "")).lower()


def variables_in(ranges: str) -> set[int]:
    """Variables, from 0, of a list such as [1-3,5]."""
    spans = re.findall(r"([0-9]{1,4})(?:\s*-\s*([0-9]{1,4}))?", ranges)
    return {k for first, last in spans for k in range(int(first) - 1, int(last or first))}


def cell_centred(settings: dict[str, str]) -> set[int]:
    location = settings.get("varlocation", "").lower()
    if "[" not in location:
        return {k for k, word in enumerate(re.findall(r"[a-z]+", location)) if word != "nodal"}
    return variables_in(" ".join(re.findall(r"\[([^\]]*)\]\s*=\s*cell", location)))
