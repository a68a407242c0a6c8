import tomllib
from importlib.resources import files

import pytest

from eegret.recipes import builtin_recipes, parse_recipe
from eegret_server.jobs import service as jobs
from eegret_server.recordings.intake import read_order
from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import (
    LONGER,
    apply,
    column,
    correct,
    edit_first_task,
    get,
    hold,
    override,
    problem,
    publish,
    recordings_of,
    save_recipe,
    tasks_of,
    tries_of,
    try_recipe,
    upload_one,
)


@pytest.fixture
def recipe(api, study):
    save_recipe(api, study, "longer", LONGER).raise_for_status()
    return f"/studies/{study}/recipes/longer"


def check(api, study, recipe):
    response = api.post(f"/studies/{study}/recipe-checks", json={"recipe": recipe})
    return response.raise_for_status().json()


def form_of(api, study, name):
    left_out = ("name", "extends", "unfinished")
    content = get(api, f"/studies/{study}/recipes/{name}")["content"]
    return {field: value for field, value in content.items() if field not in left_out}


def runs_of(api, study):
    runs = get(api, f"/recordings/{column(api, study, 'id')[0]}/runs")["items"]
    return [(run["recipe_name"], run["current"], run["n_overrides"]) for run in runs]


def test_a_saved_recipe_keeps_its_text_and_belongs_to_its_study_alone(api, study, recipe):
    saved = get(api, recipe)
    assert (saved["toml"], saved["origin"], saved["editable"]) == (LONGER, "auto", True)
    assert saved["content"]["epochs"]["length_s"] == 4
    other = api.post("/studies", json={"name": "Other"}).json()["id"]
    problem(save_recipe(api, other, "child", 'extends = "longer"'), 422)
    problem(api.post("/studies", json={"name": "A", "recipe": "longer"}), 422)


def test_a_recipe_never_extends_a_file(api, study):
    path = files("eegret.recipes") / "auto.toml"
    problem(save_recipe(api, study, "mine", f"extends = '{path}'"), 422)


@pytest.mark.parametrize(("name", "status"), [("APP", 409), ("Longer", 409), ("a/b", 422)])
def test_a_name_must_be_free_and_fit_an_address(api, study, recipe, name, status):
    problem(save_recipe(api, study, name, LONGER), status)


def test_a_child_stays_as_it_was_saved_and_downloads_whole(api, study, recipe):
    child = save_recipe(api, study, "Kind 2,5 ü", 'extends = "longer"').json()
    api.put(recipe, json={"name": "longer", "toml": LONGER.replace("4", "8")}).raise_for_status()
    address = f"/studies/{study}/recipes/{child['name']}"
    for text in (api.get(f"{address}/recipe.toml").text, get(api, address)["toml"]):
        assert parse_recipe(text, "any").epochs.length_s == 4


@pytest.mark.parametrize("name", builtin_recipes())
def test_a_builtin_recipe_is_the_same_after_the_form_and_the_text(api, study, name):
    text = check(api, study, form_of(api, study, name))["toml"]
    assert "name" not in tomllib.loads(text)
    saved = save_recipe(api, study, "copy", text).raise_for_status().json()
    assert saved["key"] == get(api, f"/studies/{study}/recipes/{name}")["key"]


def test_a_fault_in_the_text_comes_with_its_step_line_and_suggestion(api, study):
    text = '[[steps]]\nstep = "flat_channels"\n[[steps]]\nstep = "cleanline"\nwindw_s = 3'
    [fault] = check(api, study, text)["faults"]
    assert fault["line"] == 5
    assert "cleanline" in fault["message"]
    assert "Did you mean window_s?" in fault["message"]
    assert problem(save_recipe(api, study, "mine", text), 422) == fault["message"]


def test_faults_in_the_form_come_with_their_fields(api, study):
    form = form_of(api, study, "app")
    names = [step["step"] for step in form["steps"]]
    place = names.index("cleanline")
    form["steps"][place]["parameters"] |= {"window_s": 99, "alpha": None}
    form["epochs"]["length_s"] = "long"
    checked = check(api, study, form)
    assert [(fault["place"], fault["parameter"]) for fault in checked["faults"]] == [
        (place, "window_s"),
        (place, "alpha"),
        ("epochs", "length_s"),
    ]
    assert [n for n, sentence in enumerate(checked["sentences"]) if not sentence] == [place]


def test_the_sentence_of_an_advisory_step_says_that_it_rejects_nothing(api, study):
    text = '[[steps]]\nstep = "flat_channels"\nadvisory = true'
    assert "nothing rejected" in check(api, study, text)["sentences"][0]


def test_a_misplaced_step_is_pointed_out(api, study):
    form = form_of(api, study, "app")
    form["steps"].insert(0, form["steps"][0] | {"step": "remove_components", "parameters": {}})
    [fault] = check(api, study, form)["faults"]
    assert (fault["place"], "needs components" in fault["message"]) == (0, True)


@BOTH_DATABASES
def test_a_try_changes_nothing_until_it_is_applied_and_can_be_taken_back(
    api, store, study, recipe, run, small_run
):
    override(api, run, "epoch", "0", "reject").raise_for_status()
    before = recordings_of(api, study)
    try_recipe(api, recipe)
    attempt = jobs.claim(store, "test")
    assert read_order(store, attempt).recipe.epochs.length_s == 4
    jobs.report_progress(store, attempt, "Filtering", 0.5)
    assert [(t["status"], t["stage"]) for t in try_recipe(api, recipe)] == [
        ("running", "Filtering")
    ]
    problem(api.put(recipe, json={"name": "longer", "toml": LONGER}), 409)
    publish(store, attempt, small_run)
    assert recordings_of(api, study) == before
    assert runs_of(api, study) == [("longer", False, 0), ("auto", True, 1)]
    problem(api.put(recipe, json={"name": "longer", "toml": LONGER}), 409)

    assert apply(api, recipe) == {"queued": 0, "reused": 1}
    assert runs_of(api, study) == [("longer", True, 0), ("auto", False, 1)]
    assert (tasks_of(api, study)[0]["recipe"], jobs.count_queued(store)) == ("longer", 0)
    assert len(api.get(f"{run}/overrides.json").json()) == 1

    assert apply(api, f"/studies/{study}/recipes/auto") == {"queued": 0, "reused": 1}
    assert recordings_of(api, study) == before


def test_applying_cleans_a_reviewed_recording_again_and_keeps_its_run(
    api, store, study, recipe, run, small_run
):
    override(api, run, "epoch", "0", "reject").raise_for_status()
    try_recipe(api, recipe)
    assert apply(api, recipe) == {"queued": 1, "reused": 0}
    assert (jobs.count_queued(store), column(api, study, "outdated")) == (1, [True])
    publish(store, jobs.claim(store, "test"), small_run)
    assert runs_of(api, study) == [("longer", True, 0), ("auto", False, 1)]
    assert column(api, study, "outdated") == [False]


def test_a_retry_brings_a_reviewed_recording_to_its_tasks_new_recipe(
    api, store, study, recipe, run, small_run
):
    override(api, run, "epoch", "0", "reject").raise_for_status()
    edit_first_task(api, study, recipe="longer")
    api.post(f"/recordings/{column(api, study, 'id')[0]}/retry").raise_for_status()
    publish(store, jobs.claim(store, "test"), small_run)
    assert runs_of(api, study) == [("longer", True, 0), ("auto", False, 1)]


def test_a_try_whose_settings_changed_meanwhile_is_not_reused(
    api, store, study, recipe, run, small_run
):
    try_recipe(api, recipe)
    attempt = jobs.claim(store, "test")
    read_order(store, attempt)
    correct(api, column(api, study, "id")[0], bad_channels=["T8"]).raise_for_status()
    publish(store, attempt, small_run)
    assert tries_of(api, recipe) == []
    assert apply(api, recipe) == {"queued": 1, "reused": 0}


def test_a_single_try_goes_first_and_its_question_holds_nothing(api, store, study, recipe):
    upload_one(api, study)
    try_recipe(api, recipe, upload_one(api, study))
    hold(store, jobs.claim(store, "test"))
    assert [(t["status"], t["message"]) for t in tries_of(api, recipe)] == [("failed", "Which?")]
    assert column(api, study, "status") == ["queued", "queued"]

    api.put(recipe, json={"name": "longer", "toml": LONGER}).raise_for_status()
    assert tries_of(api, recipe) == []


def test_tries_end_when_they_are_stopped_or_their_recording_is_retired(api, store, study, recipe):
    first, _ = upload_one(api, study), upload_one(api, study)
    try_recipe(api, recipe)
    assert jobs.count_queued(store) == 4
    api.post(f"/recordings/{first}/retire").raise_for_status()
    assert jobs.count_queued(store) == 2
    problem(api.post(f"{recipe}/tries", json={"recording_ids": [first]}), 422)
    api.delete(f"{recipe}/tries").raise_for_status()
    assert (jobs.count_queued(store), tries_of(api, recipe)) == (1, [])


@BOTH_DATABASES
def test_deleting_a_recipe_takes_its_runs_unless_one_is_needed(
    api, store, study, recipe, run, small_run
):
    apply(api, recipe)
    publish(store, jobs.claim(store, "test"), small_run)
    assert "main" in problem(api.delete(recipe), 409)
    edit_first_task(api, study, recipe="auto")
    assert "R-0001" in problem(api.delete(recipe), 409)

    apply(api, f"/studies/{study}/recipes/auto")
    api.delete(recipe).raise_for_status()
    assert runs_of(api, study) == [("auto", True, 0)]
    assert [f"/runs/{folder.name}" for folder in store.runs.iterdir()] == [run]


def test_a_recipe_whose_try_was_reviewed_stays(api, store, study, recipe, run, small_run):
    try_recipe(api, recipe)
    publish(store, jobs.claim(store, "test"), small_run)
    tried = f"/runs/{tries_of(api, recipe)[0]['run_id']}"
    override(api, tried, "epoch", "0", "reject").raise_for_status()
    assert "R-0001" in problem(api.delete(recipe), 409)
