"""Reading text as editors really save it, and names as people really spell them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any
from unicodedata import normalize

from eegret.errors import ReadError
from eegret.wording import ambiguity

# tomllib's time and memory grow with the square of a dotted key's length.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:\\.|[^"\n])*+"|'[^'\n]*+')[ \t]*+){30}""")


def read_text(path: Path) -> str:
    """A file's text with Unix line ends, from UTF-8, UTF-16 with a mark, or Windows-1252."""
    content = path.read_bytes()
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = content.decode("utf-16", errors="replace")
    else:
        try:
            text = content.decode("utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def folded(name: str | None) -> str:
    """For comparing names. macOS decomposes the accents of a file's, and a keyboard does not."""
    return normalize("NFC", (name or "").strip().casefold())


def parse_toml(text: str) -> dict[str, Any]:
    """A TOML document with its keys in lower case. What people add by habit is mended first.

    Raises `tomllib.TOMLDecodeError` for the text as it was given.
    """
    try:
        return _loaded(text)
    except tomllib.TOMLDecodeError as error:
        try:
            return _loaded(_mended(text))
        except tomllib.TOMLDecodeError:
            raise error from None


def _loaded(text: str) -> dict[str, Any]:
    refusal = ReadError("This TOML is nested too deeply, or has a huge number. Simplify it.")
    if _ENDLESS_KEY.search(text):
        raise refusal
    try:
        return dict(_lower_keys(tomllib.loads(text)))
    except tomllib.TOMLDecodeError:
        raise
    except (RecursionError, ValueError):
        raise refusal from None


def without_title(text: str, start: str) -> str:
    """With the lines emptied that come before the first to match `start`, so line numbers hold."""
    first = re.search(rf"(?m)^[^\S\n]*+(?:{start})", text)
    return "\n" * text.count("\n", 0, first.start()) + text[first.start() :] if first else text


def unformatted(text: str) -> str:
    """Without what word processors and chat programs add: curly quotes and code fences."""
    return re.sub("[“”„]", '"', re.sub(r"(?m)^```.*", "", text)).replace("\xa0", " ")


def _mended(text: str) -> str:
    text = without_title(unformatted(text), r"""[ \t]*(\[|[\w."' -]+=)""")
    value = r"""(?m)^([ \t]*+[\w."' -]++=[ \t]*+)"""
    end = r"(?=[ \t]*(#|$))"
    text = re.sub(rf"{value}([-+]?\d+,\d+){end}", lambda m: m[1] + _with_point(m[2]), text)
    text = re.sub(rf"{value}(?i:(true|false)){end}", lambda m: m[1] + m[2].lower(), text)
    # `[-0,1; 0,5]`: the semicolons show that the commas are decimal.
    lists = rf"{value}(\[[-+\d,. ]+;[-+\d,.; ]+\]){end}"
    return re.sub(lists, lambda m: m[1] + m[2].replace(",", ".").replace(";", ","), text)


def _with_point(number: str) -> str:
    if advice := ambiguity(number):
        raise ReadError(advice)
    return number.replace(",", ".")


def _lower_keys(value: Any) -> Any:
    if isinstance(value, list):
        return [_lower_keys(item) for item in value]
    if not isinstance(value, dict):
        return value
    # The keys of these tables are people's own labels, where case may matter.
    own = ("channel_names", "channel_types", "event_names", "event_counts", "positions")
    return {k.lower(): v if k.lower() in own else _lower_keys(v) for k, v in value.items()}
