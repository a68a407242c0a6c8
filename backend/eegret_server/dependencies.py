"""Parameters that routes of every feature take."""

from typing import Annotated

from fastapi import Depends, Query, Request

from eegret_server.store import Store


async def _store(request: Request) -> Store:
    store: Store = request.app.state.store
    return store


AppStore = Annotated[Store, Depends(_store)]


async def _server_url(store: AppStore, request: Request) -> str:
    return (store.settings.public_url or str(request.base_url)).rstrip("/")


async def _client_address(request: Request) -> str:
    return request.client.host if request.client else ""


ServerUrl = Annotated[str, Depends(_server_url)]
ClientAddress = Annotated[str, Depends(_client_address)]
Limit = Annotated[int, Query(ge=1, le=1000)]
