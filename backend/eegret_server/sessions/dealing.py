"""Sharing a session's recordings among its reviewers."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import NamedTuple

_POOL = 8
"""Pairs are sought among this many of the least busy, which keeps a large team quick."""


class Seats(NamedTuple):
    """One recording's reviewers."""

    participant: Hashable
    taken: tuple[str, ...] = ()


def deal(
    recordings: Sequence[Seats], reviewers: Sequence[str], per_recording: int
) -> list[tuple[str, ...]]:
    """Fill the empty seats, evening out the work and then who is paired with whom.

    A participant's recordings go to the same people, so that a difference between their sessions
    is never one between reviewers.
    """
    work = Counter(user for one in recordings for user in one.taken)
    teams = Counter(frozenset(one.taken) for one in recordings)
    team_of = {one.participant: one.taken for one in recordings if len(one.taken) == per_recording}
    dealt = []
    for participant, taken in recordings:
        if missing := per_recording - len(taken):
            free = [user for user in reviewers if user not in taken]
            usual = team_of.get(participant, ())
            pool = sorted(free, key=lambda user: (user not in usual, work[user]))[:_POOL]
            added = min(
                combinations(pool, missing),
                key=lambda users: (
                    -len({*users} & {*usual}),
                    sum(work[user] for user in users),
                    teams[frozenset((*taken, *users))],
                ),
            )
            work.update(added)
            taken = team_of[participant] = (*taken, *added)
            teams[frozenset(taken)] += 1
        dealt.append(taken)
    return dealt
