from pathlib import Path

from eegret.steps.documentation import describe_catalogue
from eegret.steps.manual import steps_page

PAGE = Path(__file__).parents[3] / "docs" / "steps.md"


def test_the_page_of_steps_is_up_to_date():
    assert PAGE.read_text(encoding="utf-8") == steps_page(), "Run scripts/document_steps.py."


def test_every_step_and_parameter_is_explained():
    described = describe_catalogue()
    own = [step for step in described.steps if step.package is None]
    owners = {step.name: step.parameters for step in own}
    owners |= {"epochs": described.epochs, "peeks": described.peeks}
    assert [step.name for step in own if not step.summary] == []
    assert [(name, p.name) for name, some in owners.items() for p in some if not p.meaning] == []


def test_the_form_has_a_control_for_every_parameter_of_a_step():
    own = [step for step in describe_catalogue().steps if step.package is None]
    assert [(step.name, p.name) for step in own for p in step.parameters if p.type == "other"] == []


def test_a_parameter_is_described_by_its_type_unit_and_bounds():
    epochs = {parameter.name: parameter for parameter in describe_catalogue().epochs}
    length, baseline = epochs["length_s"], epochs["baseline_s"]
    assert (length.type, length.unit, length.bounds) == ("number", "s", "above 0, at most 60")
    assert (baseline.length, baseline.choices) == (2, ("prestimulus", "none"))
    assert (epochs["events"].type, epochs["events"].is_list) == ("text", True)
    assert (epochs["condition_column"].optional, length.optional) == (True, False)
