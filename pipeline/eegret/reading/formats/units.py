"""Units of voltage, as headers spell them."""

import re

_PREFIXES = {
    1.0: "",
    1e-3: "m|mill?i",
    # Micro also as UTF-8, Shift JIS, DOS and Mac bytes that were read as Latin-1, or were lost.
    1e-6: "u|µ|μ|mi[ck]ro|mu|âµ|î¼|\x83ê|æ|\\?|\ufffd",
    1e-9: "n|nano",
}
_OTHER = re.compile(
    r"(?i)%|(deg|°) ?[cf]?|bpm|hz|[km]?ohm|[uµn]s|m?g|m/s\S*|(mm|cm)(hg|h2o)|bool\w*"
)


def is_no_voltage(unit: str) -> bool:
    """Whether it is known as a unit of something else, rather than blank or misspelt."""
    return bool(_OTHER.fullmatch(unit.strip(" \0")))


def volts(unit: str) -> float | None:
    """The volts in one `unit`, or None if it is no voltage."""
    text = re.sub(r"[ \t\0._()\[\]-]", "", unit.lower())
    found = (size for size, p in _PREFIXES.items() if re.fullmatch(f"({p})v(olts?)?", text))
    return next(found, None)
