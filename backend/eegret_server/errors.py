"""The server's refusals. Like every `EegretError`, each has a message written for users."""

from collections.abc import Mapping

from eegret.errors import EegretError


class RequestError(EegretError):
    """A refusal with an HTTP status. Any other `EegretError` is answered with 422."""

    status = 400

    def __init__(self, message: str, *, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.headers = headers


class NotSignedInError(RequestError):
    status = 401


class ForbiddenError(RequestError):
    status = 403


class NotFoundError(RequestError):
    status = 404


class ConflictError(RequestError):
    status = 409


class TooLargeError(RequestError):
    status = 413


class InvalidError(RequestError):
    status = 422


class TooOftenError(RequestError):
    status = 429


class UsageError(EegretError):
    """A command was called wrongly, so it exits with status 2."""
