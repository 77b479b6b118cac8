"""The exceptions and the warning of gluepoll."""

import sys
import warnings
from collections.abc import Iterable
from types import FrameType


class GluepollError(Exception):
    """Any error of gluepoll."""


class InputError(GluepollError, ValueError):
    """A request that makes no sense, or that does not fit its model."""


class ModelError(InputError):
    """A malformed model or time."""


class UnstableError(ModelError):
    """A model whose load is too high for a steady state."""


class LimitError(InputError):
    """A request beyond a limit, such as those that `max_memory` and `max_work` set."""


class ComputationError(GluepollError, RuntimeError):
    """A valid request whose computation failed."""


class GluepollWarning(UserWarning):
    """Something that the reader of a result should know."""


def warn(messages: Iterable[str]) -> None:
    """Issues each message as a warning of the line that called into the package."""
    for message in messages:
        frame: FrameType | None = sys._getframe()
        level: int = 1
        while frame is not None and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(message, GluepollWarning, stacklevel=level)
