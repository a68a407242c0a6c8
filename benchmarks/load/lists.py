"""Everything that grows with a study, asked for by one person on an idle server."""

from dataclasses import dataclass

from benchmarks.load.browsing import UPDATES, Tab

DASHBOARD = "Dashboard"
SESSIONS = "Sessions"
AUDIT = "Audit log, first page"
_ROUNDS = 11


@dataclass(frozen=True)
class Listing:
    title: str
    path: str
    is_paged: bool = False


def time_lists(tab: Tab, size: int) -> list[Listing]:
    """In rounds, so that a slow moment of the machine strikes all alike. The first is untimed."""
    listings = _listings(tab, size)
    for count in range(_ROUNDS + 1):
        for one in listings:
            tab.ask(one.title if count else "", one.path)
    return listings


def _listings(tab: Tab, size: int) -> list[Listing]:
    study, deep = tab.study, size - 200
    tab.ask(f"cold {DASHBOARD}", f"{study}/dashboard")
    sessions = tab.ask("", f"{study}/review-sessions").json()["items"]
    session = max(sessions, key=lambda one: one["n_recordings"])
    cursor = tab.ask("", f"{study}/updates").json()["cursor"]
    [early] = tab.ask("", f"{study}/audit?recording=R-0200&event=upload").json()["items"]
    pages = {
        "Recordings, first page": "recordings",
        "Recordings, deep page": f"recordings?cursor={deep}",
        "Recordings, retired": "recordings?retired=true",
        UPDATES: f"updates?cursor={cursor}",
        AUDIT: "audit",
        "Audit log, deep page": f"audit?cursor={early['id']}",
        "Audit log, by person": "audit?by=reviewer-1",
        "Audit log, by event": "audit?event=signature",
        "Audit log, by recording": "audit?recording=R-0200",
    }
    wholes = {
        DASHBOARD: "dashboard",
        SESSIONS: "review-sessions",
        "Sites": "sites",
        "Members": "members",
        "Event names": "event-names",
        "Participants and groups": "groups",
        "Recipes that were used": "comparison/recipes",
        "Analyses": "analyses",
        "How the results stand": "results",
        "What reviewers overrule": "overrulings",
    }
    return [
        *(Listing(title, f"{study}/{path}", is_paged=True) for title, path in pages.items()),
        Listing("Studies", "/studies"),
        *(Listing(title, f"{study}/{path}") for title, path in wholes.items()),
        Listing("Agreement in a session", f"/review-sessions/{session['id']}/agreement"),
    ]
