"""One log for the server, the workers and their jobs: text, or with EEGRET_LOG_FORMAT, JSON lines.

A log travels further than the data and outlives a withdrawal. Our own messages name things by id.
Other people's, in warnings and tracebacks, lose any line that names an uploaded file.
"""

import json
import logging
import os
import re
import sys
import threading
import traceback
from collections.abc import Mapping
from contextvars import ContextVar
from datetime import UTC, datetime
from types import MappingProxyType, TracebackType

from eegret.reading.formats import names

REQUESTS = "eegret_server.requests"
"""The logger with a line for each request. In text it has only the server's own errors."""

_fields = ContextVar[Mapping[str, object]]("fields", default=MappingProxyType({}))
_NOT_EXTRA = {*vars(logging.makeLogRecord({})), "message", "asctime", "color_message"}

_ENDINGS = (*names.MAIN, *names.NAMED_BY, ".zip", ".csv", ".tsv", ".txt")
_NAMES_A_FILE = re.compile(
    rf"sources[/\\]+[0-9a-f]{{32}}|\S({'|'.join(map(re.escape, _ENDINGS))})\b(?![._]\w)", re.I
)
_KIND_OF_ERROR = re.compile(r"\b[\w.]*(Error|Exception|Warning): (\[Errno \d+\] [\w /]+)?")
_FRAME = re.compile(r'[ |]*File "')
# A password in a URL, and the form of every token, cookie and sign-in link.
_SECRET = re.compile(r"(://[^\s:/@]*:)\S+(?=@)|\b[0-9a-f]{64}\b")


def log_to_stderr() -> None:
    """Also warnings, and errors that nothing catches."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter() if logs_json() else TextFormatter())
    logging.basicConfig(handlers=[handler])
    for package in ("eegret_server", "eegret_worker"):
        logging.getLogger(package).setLevel(logging.INFO)
    logging.getLogger(REQUESTS).setLevel(logging.INFO if logs_json() else logging.WARNING)
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    threading.excepthook = lambda thread: _log_uncaught(*thread[:3])


def logs_json() -> bool:
    """Logging begins before the settings are read, which refuse a wrong value."""
    return os.environ.get("EEGRET_LOG_FORMAT") == "json"


def add_fields(**fields: object) -> None:
    """Give these to every later record of this thread or task."""
    _fields.set({**_fields.get(), **fields})


def request_id() -> object:
    """Of the request that is being answered, if any."""
    return _fields.get().get("request")


class TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = f"{self.formatTime(record)} {record.levelname} {record.name}: {_message(record)}"
        if fields := _fields_of(record):
            line += f" [{' '.join(f'{name}={value}' for name, value in fields.items())}]"
        return "\n".join(filter(None, [line, _traceback(record)]))


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": _message(record),
            "process": record.process,
        }
        if trace := _traceback(record):
            line["traceback"] = trace
        return json.dumps({**line, **_fields_of(record), **line})


def _log_uncaught(
    kind: type[BaseException], error: BaseException | None, _: TracebackType | None
) -> None:
    if not issubclass(kind, KeyboardInterrupt | SystemExit):
        logging.getLogger(__name__).critical("An unexpected error.", exc_info=error)


def _fields_of(record: logging.LogRecord) -> dict[str, object]:
    extra = {name: value for name, value in vars(record).items() if name not in _NOT_EXTRA}
    return {
        # A route is a template, and some end as a file's name does.
        name: value if isinstance(value, int | float) or name == "route" else _scrubbed(str(value))
        for name, value in {**_fields.get(), **extra}.items()
        if value is not None
    }


def _message(record: logging.LogRecord) -> str:
    return _scrubbed(record.getMessage())


def _traceback(record: logging.LogRecord) -> str | None:
    if not (error := record.exc_info and record.exc_info[1]):
        return None
    parts = traceback.format_exception(error)
    return "\n".join(one.rstrip() if _FRAME.match(one) else _scrubbed(one) for one in parts)


def _scrubbed(text: str) -> str:
    lines = _SECRET.sub(r"\1***", text).splitlines()
    return "\n".join(_withheld(line) if _NAMES_A_FILE.search(line) else line for line in lines)


def _withheld(line: str) -> str:
    """A name can have spaces, so nothing tells where it begins."""
    kind = _KIND_OF_ERROR.search(line)
    return f"{kind[0].strip() if kind else ''} (withheld, since it names a file)".lstrip()
