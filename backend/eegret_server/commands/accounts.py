"""`eegret token` and `eegret reset-password`. Whoever can open the database needs no sign-in."""

import sys
from typing import Annotated

import typer

from eegret_server.commands.options import Data

UserName = Annotated[
    str | None, typer.Option(metavar="NAME", show_default="the first administrator")
]


def token(data: Data = None, user: UserName = None) -> None:
    """Print a new API token, for `eegret upload` and for scripts."""
    from eegret_server.accounts import service, tokens
    from eegret_server.settings import load_settings
    from eegret_server.store import open_store

    settings = load_settings(data=data)
    is_new = settings.database_url is None and not settings.sqlite_file.exists()
    with open_store(settings) as store:
        print(
            tokens.create_token(
                store, service.find_user(store, user).id, label="eegret token"
            ).token
        )
    if is_new:
        print(
            f"There was no database in {settings.data}, so a new data directory was made there. "
            "If your server uses another, name that one with --data.",
            file=sys.stderr,
        )


def reset_password(
    data: Data = None,
    user: UserName = None,
    url: Annotated[
        str | None,
        typer.Option(show_default="EEGRET_PUBLIC_URL", help="The server's address."),
    ] = None,
) -> None:
    """Remove a user's password and API tokens, and print a link with which to sign in."""
    from eegret_server.accounts import managing, service
    from eegret_server.settings import load_settings
    from eegret_server.store import open_store

    settings = load_settings(data=data, public_url=url)
    with open_store(settings) as store:
        person = service.find_user(store, user)
        # The server may have been given any port on its own command line.
        address = settings.url() if settings.public_url else ""
        link = managing.reset_password(store, person.id, address).link
    print(f"The password and the API tokens of {person.name} in {settings.data} are removed.")
    what = "this link" if address else "the server's address followed by this"
    print(f"To sign in once and set a new password, open {what}:\n\n    {link}\n")
