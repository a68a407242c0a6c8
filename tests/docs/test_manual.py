"""What the manual names exists: its pages, commands, options and variables."""

import re
import shlex
import tomllib
from dataclasses import fields

import pytest
import typer

from eegret.limits import Limits
from eegret_server.cli import app
from eegret_server.settings import Settings
from tests.docs.pages import DOCS, PAGES, ROOT, anchors, blocks, links, tokens

COMMANDS = typer.main.get_command(app).commands
# Up to a comment, a redirection or the end of a substitution.
_CALL = re.compile(r"(?:^|[\s(]|bin/)eegret +([a-z][^#>)\n]*)", re.MULTILINE)

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def calls(page):
    """The words after each `eegret`, without a synopsis's brackets, and whether it is inline."""
    for token in tokens(page):
        if token.type in ("code_inline", "code_block") or token.info == "sh":
            code = re.sub(r"\$\((?!eegret)[^)]*\)", "SUBSTITUTED", token.content)
            for call in _CALL.findall(code.replace("\\\n", " ")):
                words = shlex.split(re.sub(r"[][]", "", re.split(r" \| | && |; ", call)[0]))
                yield words, token.type == "code_inline"


@every_page
def test_links_lead_somewhere(page):
    def leads_somewhere(link):
        file, _, anchor = link.partition("#")
        target = (page.parent / file).resolve() if file else page
        return target.exists() and (not anchor or anchor in anchors(target))

    assert [link for link in links(page) if not leads_somewhere(link)] == []


def test_the_index_has_every_page():
    index = DOCS / "README.md"
    listed = {(DOCS / link.partition("#")[0]).resolve() for link in links(index)}
    assert set(DOCS.rglob("*.md")) - listed == {index}


@every_page
def test_commands_have_the_options_that_they_are_given(page):
    for (name, *arguments), inline in calls(page):
        command = COMMANDS[name]
        options = {one for given in command.params for one in given.opts + given.secondary_opts}
        assert {word for word in arguments if word.startswith("--")} <= options | {"--help"}, name
        if not inline:  # A sentence may name an option without its value.
            command.make_parser(typer.Context(command)).parse_args(arguments)


def test_every_command_is_shown():
    shown = {words[0] for page in PAGES for words, _ in calls(page)}
    assert {name for name, command in COMMANDS.items() if not command.hidden} <= shown


def test_the_variables_are_ones_that_something_reads():
    def named_in(files):
        text = "\n".join(file.read_text(encoding="utf-8") for file in files)
        return set(re.findall(r"EEGRET_[A-Z_]*[A-Z]\b", text))

    folders = ("pipeline", "backend", "worker", "tests")
    read = named_in(file for folder in folders for file in (ROOT / folder).rglob("*.py"))
    names = [*Settings.model_fields, *(limit.name for limit in fields(Limits))]
    read |= {f"EEGRET_{name.upper()}" for name in names}
    assert named_in(PAGES) - read == set()


@every_page
def test_examples_are_well_formed(page):
    for code in blocks(page, "python"):
        compile(code, page.name, "exec")
    for text in blocks(page, "toml"):
        tomllib.loads(text)
