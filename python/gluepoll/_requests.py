"""The options that several calls share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal, TypedDict

from ._numbers import blaming, read_number

NUMBER_KEYS: frozenset[str] = frozenset(
    {"cycles", "digits", "max_memory", "max_work", "order", "precision", "seed", "threads", "visits"}
)


class Resources(TypedDict, total=False):
    """What a call may use.

    `progress(stage, done, total)` is called about twenty times a second, on the calling thread. `threads` is one for
    each core by default. A request that is estimated above `max_memory` gigabytes or `max_work` operations is refused.
    """

    progress: Callable[[str, int, int], object] | None
    threads: int | None
    max_memory: float | None
    max_work: float | None


class Arithmetic(Resources, total=False):
    """`exact=True` gives fractions, and `digits` that many right digits."""

    exact: bool
    digits: int | None


class MethodOptions(Resources, total=False):
    """How a model is solved, apart from the arithmetic."""

    at: str
    asymptote: Literal["long-glue", "heavy-traffic"] | None
    waits: bool
    marginals: bool
    route: Literal["auto", "joint", "marginal"]
    method: Literal["fast", "paper", "direct"]
    kernel: Literal["auto", "generated", "table"]


class SolverOptions(Arithmetic, MethodOptions, total=False):
    """How a model is solved, as by the command's options of these names."""


def argument(value: Any, what: str) -> Any:
    """The number that is given as the argument `what`."""
    with blaming(f"`{what}`"):
        return read_number(value)


def request(kind: Any, shared: Mapping[str, Any], **own: Any) -> dict[str, Any]:
    """All keyword arguments of a call, under their own names. The `shared` ones must be keys of `kind`."""
    if unknown := shared.keys() - kind.__optional_keys__:
        from difflib import get_close_matches

        choices: list[str] = sorted({*own, *kind.__optional_keys__})
        guess: str = "".join(f" did you mean {meant!r}?" for meant in get_close_matches(min(unknown), choices, 1, 0.75))
        raise TypeError(f"unexpected keyword argument {min(unknown)!r};{guess} The choices are {choices}")
    return {key: argument(value, key) if key in NUMBER_KEYS else value for key, value in {**shared, **own}.items()}
