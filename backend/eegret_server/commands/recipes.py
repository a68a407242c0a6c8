"""`eegret recipes` and `eegret steps`."""

import json
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

from eegret.wording import counted, suggestion
from eegret_server.commands.run_inputs import as_usage
from eegret_server.errors import UsageError

if TYPE_CHECKING:
    from eegret.steps.documentation import Parameter


def recipes(
    name: Annotated[
        str | None,
        typer.Argument(
            metavar="[NAME|FILE]",
            help="Print this recipe as TOML. A file is checked, and printed with every parameter.",
        ),
    ] = None,
) -> None:
    """List the built-in recipes, print one, or check your own."""
    from eegret.recipes import (
        DEFAULT_RECIPE,
        builtin_files,
        builtin_recipes,
        load_recipe,
        recipe_toml,
    )

    if name is None:
        for key, recipe in builtin_recipes().items():
            typer.echo(f"{key}{' (default)' * (key == DEFAULT_RECIPE)}: {recipe.title}")
            typer.echo(_indented(recipe.description))
            typer.echo(_indented(f"Stages: {', '.join(recipe.stages)}"))
    elif file := builtin_files().get(name.strip().lower()):
        typer.echo(file.read_bytes(), nl=False)  # TOML is UTF-8, whatever the console's encoding.
    else:
        with as_usage():
            recipe = load_recipe(name)
        typer.echo(recipe_toml(recipe).encode(), nl=False)
        steps = counted(sum(step.enabled for step in recipe.steps), "step")
        typer.echo(f"The recipe is valid: {steps}. Stages: {', '.join(recipe.stages)}", err=True)


def steps(
    name: Annotated[str | None, typer.Argument(help="Show this step's parameters.")] = None,
) -> None:
    """List the steps that a recipe can use, or describe one."""
    from eegret.steps.documentation import describe_catalogue

    described = {step.name: step for step in describe_catalogue().steps}
    if name is None:
        width = max(map(len, described))
        for kind, heading in _HEADINGS.items():
            typer.echo(heading)
            for step in (step for step in described.values() if step.kind == kind):
                package = f" (from {step.package})" * bool(step.package)
                typer.echo(f"    {step.name:<{width}}  {step.title}{package}")
        typer.echo("`eegret steps NAME` shows a step's parameters.")
        return
    if (chosen := described.get(name.strip().lower())) is None:
        raise UsageError(f"There is no step named {name}.{suggestion(name, described)}")
    typer.echo(f"{chosen.name}: {chosen.title}")
    typer.echo(_indented(chosen.summary + f" Source: {chosen.citation}." * bool(chosen.citation)))
    for parameter in chosen.parameters:
        typer.echo(f"\n{_setting(parameter)}\n{_indented(parameter.meaning)}")


def _setting(parameter: "Parameter") -> str:
    """As a line of a recipe."""
    from eegret.steps.manual import allowed_values

    default = json.dumps("none" if parameter.default is None else parameter.default)
    allowed = allowed_values(parameter).replace("`", "")
    return f"{parameter.name} = {'(required)' if parameter.required else default}  # {allowed}"


def _indented(text: str) -> str:
    return textwrap.fill(text, width=100, initial_indent="    ", subsequent_indent="    ")


_HEADINGS = {
    "transform": "Transforms",
    "detect": "Detectors",
    "decompose": "Decompositions",
    "repair": "Repairs",
}
