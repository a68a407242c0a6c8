"""`eegret token` and `eegret reset-password`. Whoever can open the database needs no sign-in."""

from typing import Annotated

import typer

from eegret_server.commands.options import Data

UserName = Annotated[
    str | None, typer.Option(metavar="NAME", show_default="the first administrator")
]


def token(data: Data = None, user: UserName = None) -> None:
    """Print a new API token, for `eegret upload` and for scripts."""
    from eegret_server.accounts import service
    from eegret_server.settings import load_settings
    from eegret_server.store import open_store

    with open_store(load_settings(data=data)) as store:
        print(service.create_token(store, service.find_user(store, user)).token)


def reset_password(
    data: Data = None,
    user: UserName = None,
    url: Annotated[
        str | None,
        typer.Option(show_default="http://127.0.0.1:8000", help="The server's address."),
    ] = None,
) -> None:
    """Remove a forgotten password, and print a sign-in link with which to set a new one."""
    from eegret_server.accounts import service
    from eegret_server.settings import load_settings
    from eegret_server.store import open_store

    settings = load_settings(data=data, public_url=url)
    with open_store(settings) as store:
        person = service.find_user(store, user)
        service.forget_password(store, person)
        link = service.create_link(store, person, settings.url())
    print(f"The password of {person.name} in {settings.data} is removed.")
    print(f"Sign in with this link, which works once, and set a new one:\n\n    {link}\n")
