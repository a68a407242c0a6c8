"""Printing each recording's feedback once its cleaning has ended."""

import time
from pathlib import Path
from textwrap import fill

from eegret_server.client.connection import Connection, RefusedError
from eegret_server.client.terminal import Terminal
from eegret_server.feedback.schemas import Feedback
from eegret_server.recordings.models import Status

_POLL_S = 1
_WIDTH = 100


class Waiter:
    def __init__(self, connection: Connection, terminal: Terminal) -> None:
        self._connection = connection
        self._terminal = terminal
        self.awaited: dict[str, Path] = {}
        self.all_ready = True

    def wait(self) -> None:
        self.look()
        while self.awaited:
            time.sleep(_POLL_S)
            self.look()

    def look(self) -> None:
        """Jobs start in the order of the uploads, so none is asked after behind a queued one."""
        for recording_id, path in list(self.awaited.items()):
            try:
                feedback = Feedback.model_validate_json(self._connection.get_feedback(recording_id))
            except RefusedError as error:
                self._terminal.remark(f"There is no feedback on {path}. {error}")
                self.all_ready = False
            else:
                if feedback.status == Status.QUEUED and not feedback.retired:
                    return
                if feedback.status == Status.RUNNING:
                    continue
                if not feedback.retired:
                    self._terminal.feedback(_in_words(path, feedback))
                    self.all_ready &= feedback.status == Status.READY
            del self.awaited[recording_id]


def _in_words(path: Path, feedback: Feedback) -> str:
    ready = "To fix next time:" if feedback.advice else "Nothing to fix."
    headlines = {Status.FAILED: "It could not be cleaned.", Status.NEEDS_INPUT: "It needs input."}
    lines = [f"\n{path} ({feedback.code}). {headlines.get(feedback.status, ready)}"]
    for advice in feedback.advice:
        lines += [_item("!", advice.problem), _item(" ", advice.remedy)]
    return "\n".join([*lines, *(_item("-", sentence) for sentence in feedback.fine)])


def _item(mark: str, text: str) -> str:
    return fill(text, _WIDTH, initial_indent=f"  {mark} ", subsequent_indent="    ")
