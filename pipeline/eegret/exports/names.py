"""Names that other programs accept, made from whatever people typed."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import chain, count

_LONGEST = 63
"""MATLAB's limit. SPSS allows one more."""
_RESERVED = re.compile(
    "(?i)all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with"  # SPSS
    "|break|else|false|for|function|if|in|inf|na|nan|next|null|repeat|true|while"  # R
    "|case|catch|classdef|continue|elseif|end|global|otherwise|parfor|persistent"  # MATLAB
    "|properties|return|row|rownames|spmd|switch|try|variablenames|variables"
)
_SPELT = {"+": " plus ", "%": " pct ", "<": " lt ", ">": " gt ", "µ": "u", "ß": "ss", "−": "-"}
_LETTER = re.compile(
    r"(GREEK|LATIN) (SMALL|CAPITAL) (?:LETTER|LIGATURE) (?:\w+ )??(\w+)( WITH .*)?"
)


def column_names(
    labels: Iterable[str], *, taken: Iterable[str] = (), longest: int = _LONGEST
) -> list[str]:
    """A name for each label that R, SPSS, MATLAB and SQLite keep, and no two alike in any case.

    A label that is such a name stays as it is. `CS+` and `CS-` become `CS_plus` and `CS_minus`.
    Put the label itself into the column's meaning, since a name may lose much of it.
    """
    return distinct([_identifier(label) for label in labels], taken=taken, longest=longest)


def distinct(
    names: Sequence[str], *, taken: Iterable[str] = (), longest: int, joint: str = "_"
) -> list[str]:
    """The names, cut to `longest`, with a number after each that repeats an earlier one."""
    used = {name.casefold() for name in taken}
    wanted = {name[:longest].casefold() for name in names}
    results = []
    for name in names:
        numbered = (name[: longest - len(f"{joint}{n}")] + f"{joint}{n}" for n in count(2))
        free = (other for other in numbered if other.casefold() not in wanted)
        results.append(next(n for n in chain([name[:longest]], free) if n.casefold() not in used))
        used.add(results[-1].casefold())
    return results


def in_ascii(label: str) -> str:
    """Without accents, and with signs and Greek letters spelt out. Other scripts are left out."""
    spelt = unicodedata.normalize("NFKD", label.translate(str.maketrans(_SPELT)))
    # A hyphen within a word or a range is no sign.
    signed = re.sub(r"(?<![^\W_])-(?=[\d.])|(?<=\w)-(?![^\W_])", " minus ", spelt)
    return "".join(map(_letter, signed))


def _letter(character: str) -> str:
    if character.isascii():
        return character
    if found := _LETTER.fullmatch(unicodedata.name(character, "")):
        return found[3].lower() if found[2] == "SMALL" else found[3].capitalize()
    return "" if unicodedata.combining(character) else " "


def _identifier(label: str) -> str:
    name = re.sub(r"[\W_]*[^\w][\W_]*", "_", in_ascii(label)).strip("_")
    is_free = name[:1].isalpha() and not _RESERVED.fullmatch(name)
    return name if is_free else f"x_{name}".rstrip("_")
