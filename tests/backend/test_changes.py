from concurrent.futures import ThreadPoolExecutor

from tests.backend.fixtures import BOTH_DATABASES
from tests.backend.steps import change, decisions, get, override, problem, rejected

TWO = ("epoch", "3", "reject"), ("channel", "Cz", "reject")
BOTH = {("epoch", "3"), ("channel", "Cz")}


def can(api, run):
    review = get(api, f"{run}/review")
    return review["can_undo"], review["can_redo"]


@BOTH_DATABASES
def test_one_undo_takes_back_a_whole_change_and_only_appends(api, run):
    before = decisions(api, run)
    assert can(api, run) == (False, False)
    change(api, run, *TWO).raise_for_status()
    after = decisions(api, run)
    assert rejected(api, run) >= BOTH

    api.post(f"{run}/undo").raise_for_status()
    assert (decisions(api, run), can(api, run)) == (before, (False, True))
    api.post(f"{run}/redo").raise_for_status()
    assert (decisions(api, run), can(api, run)) == (after, (True, False))
    actions = [one["action"] for one in get(api, f"{run}/overrides")["items"]]
    assert actions == ["override"] * 2 + ["undo"] * 2 + ["redo"] * 2


def test_undo_brings_back_the_earlier_verdict_with_its_note(api, run):
    override(api, run, "channel", "Cz", "reject", note="Loose.").raise_for_status()
    override(api, run, "channel", "Cz", "keep").raise_for_status()
    [undone] = api.post(f"{run}/undo").json()["items"]
    assert (undone["verdict"], undone["note"], undone["replaced"]) == ("reject", "Loose.", "keep")

    api.post(f"{run}/undo").raise_for_status()
    assert decisions(api, run)["channel", "Cz"]["by"] == "machine"
    assert "nothing to undo" in problem(api.post(f"{run}/undo"), 409)


def test_a_new_override_ends_what_could_be_redone(api, run):
    change(api, run, *TWO).raise_for_status()
    api.post(f"{run}/undo").raise_for_status()
    override(api, run, "epoch", "4", "reject").raise_for_status()
    assert "nothing to redo" in problem(api.post(f"{run}/redo"), 409)


def test_a_change_with_one_bad_override_saves_none(api, run):
    assert "Cq" in problem(change(api, run, *TWO, ("channel", "Cq", "reject")), 422)
    assert get(api, f"{run}/overrides")["items"] == []


@BOTH_DATABASES
def test_a_request_that_is_sent_again_saves_once(api, run):
    override(api, run, "epoch", "4", "reject").raise_for_status()
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda _: change(api, run, *TWO, key="a").json(), range(4)))
        assert answers == [answers[0]] * 4
        list(pool.map(lambda _: api.post(f"{run}/undo", json={"key": "b"}), range(4)))
    assert get(api, f"{run}/review")["revision"] == 5
    assert rejected(api, run) & {*BOTH, ("epoch", "4")} == {("epoch", "4")}


def test_undo_leaves_another_persons_review_alone(api, colleague, run):
    change(api, run, *TWO).raise_for_status()
    problem(colleague.post(f"{run}/undo"), 409)
    assert rejected(api, run) - rejected(colleague, run) == BOTH
