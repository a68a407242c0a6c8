"""Which event names may leave the source. Technicians type people's names into annotations."""

import re
from collections import Counter

from eegret.recipes.recipe import Recipe
from eegret.timeline import Timeline, event_named

WITHHELD = "annotation"
DETECTED = "detected_"
"""Begins the name of every event that a step adds."""
_CODE = re.compile(r"((Stimulus|Response|Event|Trigger)/)?([A-Za-z]{1,3} *\d{1,3}|\d{1,5})")
_WORD = re.compile(r"[^\sA-ZÀ-Þ]{1,40}")
_MIN_REPEATS = 4


def with_allowed_names(timeline: Timeline, recipe: Recipe) -> Timeline:
    """Events keep their names if the recipe uses them, or if they are plainly a program's.

    That is a trigger code, or one word in small letters that comes again and again.
    All others keep only their times.
    """
    present = Counter(event.name for event in timeline.events)
    typed = [name for c in recipe.epochs.all_conditions for name in (*c.events, *c.then)]
    typed += recipe.peeks.events
    for step in recipe.steps:
        for names in (step.parameters.get("events"), step.parameters.get("responses")):
            if step.enabled and isinstance(names, list):
                typed += map(str, names)
    allowed = {event_named(name, present) for name in typed}
    allowed |= {
        name
        for name, count in present.items()
        if _CODE.fullmatch(name)
        or (_WORD.fullmatch(name) and (count >= _MIN_REPEATS or name.startswith(DETECTED)))
    }
    events = (
        event if event.name in allowed else event.model_copy(update={"name": WITHHELD})
        for event in timeline.events
    )
    return timeline.model_copy(update={"events": tuple(events)})
