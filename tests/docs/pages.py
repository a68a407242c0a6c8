"""The manual's pages, as a Markdown parser sees them."""

import re
import subprocess
from functools import cache
from pathlib import Path

from markdown_it import MarkdownIt

from tests.processes import PATIENCE_S, environment

ROOT = Path(__file__).parents[2]
README = ROOT / "README.md"
DOCS = ROOT / "docs"
PAGES = [README, *sorted(DOCS.rglob("*.md"))]


@cache
def tokens(page):
    """Blocks, each followed by what is inline in it."""
    blocks = MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))
    return [token for block in blocks for token in (block, *(block.children or ()))]


def blocks(page, language):
    return [one.content for one in tokens(page) if one.type == "fence" and one.info == language]


def links(page):
    targets = (one.attrs.get("href") or one.attrs.get("src") for one in tokens(page))
    return [target for target in targets if target and not target.startswith("https://")]


def anchors(page):
    """As GitHub makes them from headings."""
    found = tokens(page)
    titles = (found[i + 1].content for i, one in enumerate(found) if one.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def run(program, code, folder):
    """Give a block to `sh` or `python`, and return what it prints."""
    command = [program, "-ec" if program == "sh" else "-c", code]
    done = subprocess.run(
        command, cwd=folder, env=environment(), capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert done.returncode == 0, f"{code}\n{done.stdout}\n{done.stderr}"
    return done.stdout
