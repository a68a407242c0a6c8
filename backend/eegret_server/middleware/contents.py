"""What no JSON body may hold, in any field: what a database or a computation would trip over."""

from typing import Any

from fastapi import Request

from eegret_server.errors import InvalidError
from eegret_server.schemas import storable

MAX_DEPTH = 20
MAX_VALUES = 200_000
MAX_NUMBER = 2**63


async def check_contents(request: Request) -> None:
    """A dependency of every route. FastAPI has parsed the body, and has not yet validated it."""
    if request.scope["route"].body_field is None:
        return
    try:
        body = await request.json()
    except (ValueError, RecursionError):
        return  # It is empty, or was not sent as JSON. Validation will say so.

    places: list[tuple[tuple[str, ...], Any]] = [((), body)]
    for path, value in places:
        try:
            if isinstance(value, dict | list):
                if len(path) == MAX_DEPTH:
                    raise ValueError(f"it is nested over {MAX_DEPTH} deep")
                if len(places) + len(value) > MAX_VALUES:
                    raise ValueError(f"a request can hold {MAX_VALUES:,} values in all")
                items = value.items() if isinstance(value, dict) else enumerate(value)
                places += [((*path, storable(str(key))), item) for key, item in items]
            elif isinstance(value, str):
                storable(value)
            elif value is not None and not abs(value) < MAX_NUMBER:
                raise ValueError("a number must be finite, and have at most 18 digits")
        except ValueError as error:
            where = ".".join(path) or "body"
            raise InvalidError(f"{where[:200]}: {error}.") from None
