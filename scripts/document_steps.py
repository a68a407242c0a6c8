#!/usr/bin/env python
"""Writes docs/steps.md from the steps' docstrings. Run it with the project's Python."""

from pathlib import Path

from eegret.steps.manual import steps_page

if __name__ == "__main__":
    (Path(__file__).parents[1] / "docs" / "steps.md").write_text(steps_page(), encoding="utf-8")
