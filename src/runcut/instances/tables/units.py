"""Turns a header into a key by which it is matched, and finds the unit that it names.

`KM` and `SECONDS` give the size of each unit under all its spellings. Units of load are never converted.
"""

import re
import unicodedata


def _spelled(*units: tuple[str, float]) -> dict[str, float]:
    return {name: size for names, size in units for name in names.split()}


KM = _spelled(
    ("km kms kilometre kilometres kilometer kilometers", 1),
    ("m metre metres meter meters", 0.001),
    ("mi mile miles", 1.609344),
    ("ft feet", 0.0003048),
)
SECONDS = _spelled(
    ("s sec secs second seconds", 1), ("min mins minute minutes", 60), ("h hr hrs hour hours", 3600)
)
LOADS = frozenset({"kg", "g", "t", "tonnes", "tons", "lb", "lbs", "l", "m3", "pallets", "units", "pcs"})
# These say only how a cell is written.
_FORMS = frozenset({"hh", "mm", "ss", "hhmm", "hhmmss", "deg", "degrees", "wgs84", "optional", "required"})


def words(text: str) -> list[str]:
    """The words of a header in lower case. Underscores, punctuation and camelCase all part them."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text[:200]))
    return re.findall(r"[^\W_]+", text.casefold())


def is_unit(word: str) -> bool:
    """Whether a word in lower case is a unit of distance, time or load."""
    return word in KM or word in SECONDS or word in LOADS


def parse_header(text: str) -> tuple[str, str | None]:
    """`Service time (min)` and `service_time_min` are both the key `servicetime`, with the unit `min`."""
    name, _, remark = re.sub(r"[\[{]", "(", unicodedata.normalize("NFKC", text[:200])).partition("(")
    parts, remarks = words(name), words(remark)
    if remarks and not _FORMS.intersection(remarks):
        return "".join(parts), next(filter(is_unit, remarks), " ".join(remarks))
    if parts and is_unit(parts[-1]):
        return "".join(parts[:-2] if parts[-2:-1] == ["in"] else parts[:-1]) or parts[-1], parts[-1]
    return "".join(parts), None


def names_header(name: str, header: str) -> bool:
    """Whether a name in the config means this header, whose unit it may leave out."""
    key = "".join(words(name))
    return name == header or (bool(key) and key in ("".join(words(header)), parse_header(header)[0]))


def names_a_form(cell: str) -> bool:
    """Whether a cell is blank, or says only how a column is written, as "hh:mm" does."""
    return _FORMS.issuperset(words(cell))
