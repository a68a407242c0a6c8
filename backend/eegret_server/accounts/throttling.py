"""Limits on guessing passwords. They are counted in the database, so all processes share them."""

import hashlib
import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from sqlalchemy import delete, select

from eegret.wording import counted
from eegret_server.accounts.models import GuessRow
from eegret_server.database.columns import now
from eegret_server.errors import TooOftenError
from eegret_server.store import Store

WINDOW = timedelta(minutes=15)
# The lowest limit is on the pair, so that one stranger cannot lock a person out.
PER_NAME_AND_ADDRESS, PER_ADDRESS, PER_NAME = 5, 30, 50


@contextmanager
def guessing(store: Store, name: str, address: str) -> Iterator[None]:
    """Check a password in this block, and raise if it is wrong.

    A guess counts before it is checked, so guesses made at the same moment count too.
    """
    # People type their password for their name, now and then.
    guess = GuessRow(name_digest=hashlib.sha256(name.encode()).hexdigest(), address=address)
    of_name, of_address = GuessRow.name_digest == guess.name_digest, GuessRow.address == address
    with store.write() as session:
        session.execute(delete(GuessRow).where(GuessRow.created_at < now() - WINDOW))
        session.add(guess)
    newest = select(GuessRow.created_at).order_by(GuessRow.created_at.desc()).limit(1)
    limits = (
        (of_name & of_address, PER_NAME_AND_ADDRESS),
        (of_address, PER_ADDRESS),
        (of_name, PER_NAME),
    )
    with store.read() as session:
        past = [session.scalar(newest.where(which).offset(most)) for which, most in limits]
    if since := max(filter(None, past), default=None):
        with store.write() as session:
            session.execute(delete(GuessRow).where(GuessRow.id == guess.id))
        wait_s = max(1, math.ceil((since + WINDOW - now()).total_seconds()))
        raise TooOftenError(
            f"There have been too many wrong passwords. Try again in "
            f"{counted(math.ceil(wait_s / 60), 'minute')}, or ask an administrator for a link.",
            headers={"Retry-After": str(wait_s)},
        )
    yield
    with store.write() as session:
        session.execute(delete(GuessRow).where(of_name, of_address))
