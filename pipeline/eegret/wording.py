"""Phrases that messages share."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from pydantic import ValidationError


def listing(names: Iterable[str], *, most: int = 8) -> str:
    """`A, B and C`, or `A, B and 12 more` past `most` names."""
    shown = list(names)
    if len(shown) > most:
        shown = [*shown[: most - 1], f"{len(shown) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def counted(count: int, noun: str) -> str:
    """`1 epoch`, `2 epochs`, `3 stretches`."""
    plural = "es" if noun.endswith("tch") else "s"
    return f"{count} {noun}{'' if count == 1 else plural}"


def suggestion(typed: str, choices: Iterable[str]) -> str:
    """A sentence, with a space before it, that offers the nearest choice or else lists them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(typed.casefold(), by_folded, n=1):
        return f" Did you mean {by_folded[nearest[0]]}?"
    return f" Choose from {listing(by_folded.values(), most=12)}." if by_folded else ""


def ambiguity(typed: str) -> str:
    """How to write a number like `1,000`, whose comma may group thousands. Else empty."""
    if not re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text := typed.strip().replace("−", "-")):
        return ""
    grouped, decimal = int(text.replace(",", "")), float(text.replace(",", "."))
    return f"{text} can be read in two ways. Write {grouped} or {decimal:g}."


def problems(error: ValidationError, fields: Iterable[str]) -> str:
    """A validation error in plain sentences. `fields` are the names that would be allowed."""
    allowed = list(fields)
    sentences = []
    for problem in error.errors():
        field = ".".join(map(str, problem["loc"]))
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            sentences.append(f"There is no setting {field}.{suggestion(field, allowed)}")
        elif problem["type"] == "missing":
            sentences.append(f"{field} is missing.")
        elif field:
            sentences.append(f"{field}: {message}, not {problem['input']!r}.")
        else:
            sentences.append(message)
    return " ".join(sentences)
