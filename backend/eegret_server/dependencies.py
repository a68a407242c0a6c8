"""Parameters that routes of every feature take."""

from typing import Annotated

from fastapi import Depends, Query, Request

from eegret_server.store import Store


async def _store(request: Request) -> Store:
    store: Store = request.app.state.store
    return store


AppStore = Annotated[Store, Depends(_store)]
Limit = Annotated[int, Query(ge=1, le=1000)]
