"""The errors that a user can cause, and the warnings that they must see."""

import warnings


class UserError(ValueError):
    """A mistake in a study, a table or a command. The message is complete without a traceback."""


class ParameterError(UserError):
    """A mistake in one key of a ground, model or load. The study loader adds the file and line.

    `part` is the object that holds the key, or the text "at" or "loads" for those sections.
    """

    def __init__(self, part: object, key: str | None, message: str) -> None:
        super().__init__(message)
        self.part = part
        self.key = key


class SoilsweepWarning(UserWarning):
    """Something that a user must know about an input or a result. Commands print it plainly."""


def warn(message: str) -> None:
    warnings.warn(message, SoilsweepWarning, stacklevel=3)
