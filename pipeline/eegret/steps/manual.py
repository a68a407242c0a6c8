"""The steps in Markdown, for docs/steps.md."""

import json
from collections.abc import Iterator

from pydantic import JsonValue

from eegret.steps.documentation import SECTIONS, Catalogue, Parameter, describe_catalogue

_KINDS = {
    "transform": "transform",
    "detect": "detector",
    "decompose": "decomposition",
    "repair": "repair",
}


def steps_page() -> str:
    """The text of docs/steps.md, which leaves out the steps of other packages."""
    return "\n".join(_page_lines(describe_catalogue()))


def _page_lines(described: Catalogue) -> Iterator[str]:
    own = [step for step in described.steps if step.package is None]
    yield "# Steps and their parameters\n"
    yield "`scripts/document_steps.py` writes this page from the code.\n"
    yield (
        "A [recipe](recipes.md) lists steps by these names, and may set any parameter. A transform "
        "changes the signal, a detector makes decisions, a decomposition finds components, and a "
        'repair acts on decisions. The text `"none"` unsets a parameter.\n'
    )
    yield "| Step | Kind | What it does |\n|---|---|---|"
    for step in sorted(own, key=lambda step: (list(_KINDS).index(step.kind), step.judges or "")):
        kind = f"{step.judges or ''} {_KINDS[step.kind]}".strip()
        yield f"| [`{step.name}`](#{step.name}) | {kind} | {step.title} |"
    for name in SECTIONS:
        yield f"\n## [{name}]"
        yield from _table(getattr(described, name))
    for step in own:
        yield f"\n## {step.name}\n"
        yield step.summary + (f" Source: {step.citation}." if step.citation else "")
        yield from _table(step.parameters)
    yield ""


def _table(parameters: tuple[Parameter, ...]) -> Iterator[str]:
    if parameters:
        yield "\n| Parameter | Default | Allowed | Meaning |\n|---|---|---|---|"
    for parameter in parameters:
        default = "none" if parameter.default is None else parameter.default
        cells = [
            f"`{parameter.name}`",
            "required" if parameter.required else _literal(default),
            allowed_values(parameter),
            parameter.meaning,
        ]
        yield "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def allowed_values(parameter: Parameter) -> str:
    choices = ", ".join(map(_literal, parameter.choices))
    words = {"choice": choices, "boolean": "true or false", "other": "table"}
    value = words.get(parameter.type, parameter.type)
    if parameter.is_list:
        value = f"list of {parameter.length}: {value}" if parameter.length else f"list: {value}"
    others = [choices if parameter.type != "choice" else "", '`"none"`' * parameter.optional]
    return "; or ".join(filter(None, [", ".join(filter(None, [value, parameter.bounds])), *others]))


def _literal(value: JsonValue) -> str:
    return f"`{json.dumps(value, ensure_ascii=False)}`"
