"""`--only`: some of a batch's recordings."""

from collections import defaultdict
from collections.abc import Sequence
from fnmatch import fnmatchcase

from eegret.batch.planning import Plan
from eegret.errors import EegretError
from eegret.text import folded
from eegret.wording import listing, suggestion

_FIELDS = ("name", "participant", "site", "session", "task")


def select(plans: Sequence[Plan], only: Sequence[str]) -> list[Plan]:
    """Each of `only` is patterns between commas, for one field (`site=N*,S*`) or else for any.

    A recording is taken if it fits a pattern of every field that is named.
    """
    taken: dict[tuple[str, ...], set[str]] = defaultdict(set)
    for typed in only:
        fields: tuple[str, ...] = _FIELDS
        for part in typed.split(","):
            field, is_named, pattern = (text.strip() for text in part.partition("="))
            if is_named and field.lower() not in _FIELDS:
                raise EegretError(f"--only knows no {field}.{suggestion(field, _FIELDS)}")
            fields = (field.lower(),) if is_named else fields
            taken[fields] |= _fitting(plans, fields, pattern if is_named else field)
    chosen = [one for one in plans if all(one.name in names for names in taken.values())]
    if only and not chosen:
        raise EegretError(f"No recording fits {listing(only)} at once. Leave one of them out.")
    return chosen


def _fitting(plans: Sequence[Plan], fields: Sequence[str], pattern: str) -> set[str]:
    wanted = folded(pattern)
    values = [(one.name, value) for one in plans for f in fields for value in _values(one, f)]
    # A name may hold brackets, which a pattern reads otherwise.
    if names := {n for n, v in values if folded(v) == wanted or fnmatchcase(folded(v), wanted)}:
        return names
    if not values:
        raise EegretError(f"No recording has a {fields[0]}. A --study file can give them one.")
    if any(wanted and wanted in folded(value) for _, value in values):
        hint = f' Did you mean "*{pattern}*"?'
    else:
        hint = suggestion(pattern, (value for _, value in values))
    which = f"recording's {fields[0]}" if len(fields) == 1 else "recording"
    raise EegretError(f'No {which} fits "{pattern}".{hint}')


def _values(one: Plan, field: str) -> list[str]:
    if field == "name":
        paths = [source.shown for source in one.sources]
        return [one.name, *(path.stem for path in paths), *(path.name for path in paths)]
    return [value] if (value := getattr(one.about, field)) else []
