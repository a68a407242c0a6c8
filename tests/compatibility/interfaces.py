"""What Eegret promises to programs, as a tree of names, and what breaks such a promise."""

import inspect
import json
from importlib import import_module
from pathlib import Path

from pydantic import BaseModel
from pydantic_core import to_json
from typer.main import get_command

from eegret.channels import Channel
from eegret.conditions import Condition
from eegret.recipes import builtin_recipes
from eegret.recipes.recipe import Recipe, StepSettings
from eegret.sites import SiteProfile
from eegret.steps.documentation import describe_catalogue
from eegret.tasks import Part
from eegret.timeline import Event, Gap, Timeline
from eegret_server import cli
from eegret_server.app import create_api, describe_api
from eegret_server.doctor.software import known_variables
from eegret_worker import cli as worker_cli
from tests.pipeline.test_public_interface import listed

SNAPSHOT = Path(__file__).with_name("interfaces.txt")
MODULES = ["eegret"] + [
    f"eegret.{name}" for name in ("errors", "results", "routines", "simulation", "steps", "tuning")
]
DIGESTED = Recipe, StepSettings, Part, Condition, SiteProfile, Channel, Timeline, Event, Gap
"""Stored digests leave out their defaults, as they do those of steps, epochs and peeks."""
REQUIRED = "(required)"
"""Marks an input. It may go, but not come."""


def interfaces():
    return {
        "HTTP": of_api(describe_api(create_api())),
        "commands": {"eegret": of_command(cli.app), "eegret-worker": of_command(worker_cli.app)},
        "settings": of_settings(),
        "recipes": _leaves(builtin_recipes()),
        "steps": of_steps(describe_catalogue()),
        "defaults": {model.__name__: of_defaults(model) for model in DIGESTED},
        "Python": {name: of_module(import_module(name)) for name in MODULES},
    }


def breaks(old, new, path=()):
    """Each promise of `old` that `new` does not keep."""
    for name in old:
        if name in new:
            yield from breaks(old[name], new[name], (*path, name))
        elif name != REQUIRED:
            yield f"{' > '.join((*path, name))} is gone"
    for name in new:
        if REQUIRED in new[name] and REQUIRED not in old.get(name, ()):
            yield f"{' > '.join((*path, name))} is newly required"


def as_text(tree, depth=0):
    return "".join(
        f"{' ' * depth}{name}\n{as_text(tree[name], depth + 1)}" for name in sorted(tree)
    )


def from_text(text):
    branch = [{}]
    for line in text.splitlines():
        name = line.lstrip(" ")
        del branch[len(line) - len(name) + 1 :]
        branch.append(branch[-1].setdefault(name, {}))
    return branch[0]


def of_api(document):
    shared, tree = document.get("components", {}).get("schemas", {}), {}
    for path, methods in document["paths"].items():
        for method, operation in methods.items():
            route = tree[f"{method.upper()} {path}"] = {}
            for one in operation.get("parameters", ()):
                shape = _shape(one["schema"], shared, is_input=True)
                route[f"{one['in']} {one['name']}"] = shape | _required(one.get("required"))
            if body := operation.get("requestBody"):
                shape = _content(body, shared, is_input=True)
                route["body"] = shape | _required(body.get("required"))
            for status, answer in operation["responses"].items():
                if status.startswith("2"):
                    route[status] = _content(answer, shared, is_input=False)
    return tree


def of_command(app):
    def describe(command):
        tree = {name: describe(one) for name, one in getattr(command, "commands", {}).items()}
        arguments = [one for one in command.params if one.param_type_name == "argument"]
        for one in command.params:
            traits = _required(one.required)
            if one in arguments:
                tree[f"argument {arguments.index(one) + 1}"] = traits
            else:
                traits |= _leaves(["flag" if one.is_flag else "value"])
                tree |= dict.fromkeys([*one.opts, *one.secondary_opts], traits)
        return tree

    return describe(get_command(app))


def of_settings():
    return _leaves(known_variables())


def of_steps(catalogue):
    def describe(one):
        default = [] if one.required else [f"default {json.dumps(one.default)}"]
        return _leaves([*map(json.dumps, one.choices), *default]) | _required(one.required)

    tables = {step.name: step.parameters for step in catalogue.steps if not step.package}
    tables |= {"[epochs]": catalogue.epochs, "[peeks]": catalogue.peeks}
    return {name: {one.name: describe(one) for one in table} for name, table in tables.items()}


def of_defaults(model):
    def describe(field):
        if field.is_required():
            return _required(True)
        default = field.get_default(call_default_factory=True)
        if isinstance(default, BaseModel):
            default = default.model_dump(exclude_defaults=True)
        return _leaves([f"default {to_json(default).decode()}"])

    return {name: describe(field) for name, field in model.model_fields.items()}


def of_module(module):
    return {name: _of_object(getattr(module, name)) for name in module.__all__}


def _of_object(thing):
    if inspect.isclass(thing):
        tree = {name: _of_object(getattr(thing, name, None)) for name in listed(thing)}
        if issubclass(thing, BaseModel):
            tree |= {name: _required(f.is_required()) for name, f in thing.model_fields.items()}
        return tree
    if not callable(thing):
        return {}
    tree = {}
    parameters = [one for one in inspect.signature(thing).parameters.values() if one.name != "self"]
    for place, one in enumerate(parameters, 1):
        is_many = one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
        tree[one.name] = _required(one.default is one.empty and not is_many)
        if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD):
            tree[one.name][f"position {place}"] = {}
        if isinstance(one.default, int | float | str):
            tree[one.name][f"default {one.default!r}"] = {}
    return tree


def _content(message, shared, *, is_input):
    kinds = message.get("content", {}).items()
    return {kind: _shape(one.get("schema", {}), shared, is_input=is_input) for kind, one in kinds}


def _shape(schema, shared, *, is_input, within=()):
    """Schemas' names are left out, since no request or answer has them."""

    def inner(part):
        return _shape(part, shared, is_input=is_input, within=within)

    if not isinstance(schema, dict):
        return {}
    if name := schema.get("$ref", "").rpartition("/")[2]:
        if name in within:
            return {}
        return _shape(shared[name], shared, is_input=is_input, within=(*within, name))
    values = [schema["const"]] if "const" in schema else schema.get("enum", ())
    tree = _leaves(map(json.dumps, values))
    if (kind := schema.get("type")) not in (None, "object", "array") and not values:
        tree[kind] = {}
    for field, part in schema.get("properties", {}).items():
        tree[f".{field}"] = inner(part) | _required(
            is_input and field in schema.get("required", ())
        )
    for key, label in (("items", "[]"), ("additionalProperties", "{}")):
        if schema.get(key):
            tree[label] = inner(schema[key])
    tree |= {f"[{place}]": inner(part) for place, part in enumerate(schema.get("prefixItems", ()))}
    # Each kind of a tagged union has its own required fields.
    if kinds := schema.get("discriminator", {}).get("mapping"):
        return {f"as {tag}": inner({"$ref": reference}) for tag, reference in kinds.items()}
    for part in (*schema.get("anyOf", ()), *schema.get("oneOf", ()), *schema.get("allOf", ())):
        tree = _merged(tree, inner(part))
    return tree


def _merged(first, second):
    return {name: _merged(first.get(name, {}), second.get(name, {})) for name in first | second}


def _leaves(names):
    return {name: {} for name in names}


def _required(is_required):
    return {REQUIRED: {}} if is_required else {}
