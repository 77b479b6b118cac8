"""The distributions of service, switchover and glue times, and of the sizes of batches."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sized
from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from . import _arrow, _native
from ._lists import check_order, listed
from ._numbers import blaming, is_masked, number_text
from ._values import Quantity, plain, to_json, writing_model
from .errors import ModelError, warn


class Time:
    """The distribution `dist` of a model file, with its parameters. Each takes a `shift`, which is added to it."""

    _SECOND_ARGUMENT: ClassVar[str | None] = None
    """A warning for a second positional argument that means something else in NumPy."""

    if not TYPE_CHECKING:

        def __new__(cls, *arguments: Any, **_: Any) -> Any:
            if cls._SECOND_ARGUMENT and len(arguments) > 1 and arguments[1] is not None:
                warn([cls._SECOND_ARGUMENT])
            return super().__new__(cls)

    def __init__(self, dist: str, **parameters: Any) -> None:
        given: dict[str, Any] = {key: value for key, value in parameters.items() if value is not None}
        lists: list[str] = [
            key for key, value in given.items() if isinstance(value, Sized) and not isinstance(value, str)
        ]
        for key in lists if len(lists) > 1 or "raw" in lists else []:
            check_order(given[key], f"`{key}`")
        with writing_model():
            self._keys: dict[str, Any] = {"dist": dist, **plain(given)}
        self._mean: float = self._time.mean()

    @cached_property
    def _time(self) -> _native.Time:
        return _native.Time.from_text(to_json(self._keys))

    @property
    def mean(self) -> float:
        """The mean, with any shift."""
        return self._mean

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Time) and self._time.equals(other._time)

    def __hash__(self) -> int:
        return hash(self._mean)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "_time"}

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            return f"[{len(value)} values]" if isinstance(value, list) else str(value)

        parameters = (f"{key}={shown(value)}" for key, value in self._keys.items() if key != "dist")
        family: list[str] = [repr(self._keys["dist"])] if type(self) is Time else []
        return f"{type(self).__name__}({', '.join([*family, *parameters])})"


class Deterministic(Time):
    """A constant time. A bare number stands for one too."""

    def __init__(self, mean: Quantity, *, shift: Quantity | None = None) -> None:
        super().__init__("deterministic", mean=mean, shift=shift)


class Exponential(Time):
    """An exponential time, by its `mean` or its `rate`."""

    def __init__(
        self, mean: Quantity | None = None, *, rate: Quantity | None = None, shift: Quantity | None = None
    ) -> None:
        super().__init__("exponential", mean=mean, rate=rate, shift=shift)


class Erlang(Time):
    """A sum of `shape` exponential phases, by its `mean`, or by the `rate` or `scale` of one phase."""

    _SECOND_ARGUMENT = "the second argument of Erlang is its mean, not the scale of a phase; write mean= or scale="

    def __init__(
        self,
        shape: Quantity,
        mean: Quantity | None = None,
        *,
        rate: Quantity | None = None,
        scale: Quantity | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__("erlang", shape=shape, mean=mean, rate=rate, scale=scale, shift=shift)


class Gamma(Time):
    """A gamma time, by its `shape` or `scv`, and its `mean`, `scale` or `rate`."""

    _SECOND_ARGUMENT = "the second argument of Gamma is its mean, where NumPy's is the scale; write mean= or scale="

    def __init__(
        self,
        shape: Quantity | None = None,
        mean: Quantity | None = None,
        *,
        scv: Quantity | None = None,
        scale: Quantity | None = None,
        rate: Quantity | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__("gamma", shape=shape, mean=mean, scv=scv, scale=scale, rate=rate, shift=shift)


class Hyperexponential(Time):
    """A mixture of exponential times, or by `mean` and `scv` two phases with balanced means."""

    def __init__(
        self,
        probabilities: Iterable[Quantity] | None = None,
        means: Iterable[Quantity] | None = None,
        *,
        rates: Iterable[Quantity] | None = None,
        weights: Iterable[Quantity] | None = None,
        mean: Quantity | None = None,
        scv: Quantity | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__(
            "hyperexponential",
            probabilities=probabilities,
            means=means,
            rates=rates,
            weights=weights,
            mean=mean,
            scv=scv,
            shift=shift,
        )


class PhaseType(Time):
    """The time to absorption of a Markov chain, by its `initial` chances and the rows of its `generator`."""

    def __init__(
        self, initial: Iterable[Quantity], generator: Iterable[Iterable[Quantity]], *, shift: Quantity | None = None
    ) -> None:
        super().__init__("phase-type", initial=initial, generator=generator, shift=shift)


class Uniform(Time):
    """A time that is uniform from `min` to `max`."""

    def __init__(self, min: Quantity, max: Quantity, *, shift: Quantity | None = None) -> None:
        super().__init__("uniform", min=min, max=max, shift=shift)


class Discrete(Time):
    """One of `values`, by `probabilities` or `weights` of any sum, or else with equal chances."""

    def __init__(
        self,
        values: Iterable[Quantity],
        probabilities: Iterable[Quantity] | None = None,
        *,
        weights: Iterable[Quantity] | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__("discrete", values=values, probabilities=probabilities, weights=weights, shift=shift)


class Lognormal(Time):
    """A lognormal time, by `mean` and `scv`, or by `log_sd` with `log_mean` or `mean`.

    `mu` and `sigma` are other names of `log_mean` and `log_sd`.
    """

    _SECOND_ARGUMENT = (
        "the arguments of Lognormal are the mean and the scv of the time, where NumPy's are those of its logarithm; "
        "write mean= and scv=, or mu= and sigma="
    )

    def __init__(
        self,
        mean: Quantity | None = None,
        scv: Quantity | None = None,
        *,
        log_mean: Quantity | None = None,
        log_sd: Quantity | None = None,
        mu: Quantity | None = None,
        sigma: Quantity | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__(
            "lognormal", mean=mean, scv=scv, log_mean=log_mean, log_sd=log_sd, mu=mu, sigma=sigma, shift=shift
        )


class Weibull(Time):
    """A time with P(T > t) = exp(−(t / scale)^shape), by its `scale` or its `mean`."""

    def __init__(
        self,
        shape: Quantity,
        *,
        scale: Quantity | None = None,
        mean: Quantity | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__("weibull", shape=shape, scale=scale, mean=mean, shift=shift)


class Pareto(Time):
    """A time with P(T > t) = (min / t)^shape, by its `min` or its `mean`."""

    def __init__(
        self,
        shape: Quantity,
        *,
        min: Quantity | None = None,
        mean: Quantity | None = None,
        shift: Quantity | None = None,
    ) -> None:
        super().__init__("pareto", shape=shape, min=min, mean=mean, shift=shift)


class RawMoments(Time):
    """A time of which only the `raw` moments E[T], E[T²], … are known."""

    def __init__(self, raw: Iterable[Quantity], *, shift: Quantity | None = None) -> None:
        super().__init__("moments", raw=raw, shift=shift)


class Samples(Time):
    """Measured times, such as an array or a column of a table, each of which is equally likely. Masked ones are left out."""

    def __init__(self, values: Iterable[Quantity], *, shift: Quantity | None = None) -> None:
        with blaming("`values`"):
            texts: list[str] = _sample_texts(values)
        counts: Counter[str] = Counter(texts)
        if len(counts) < len(texts):
            with suppress(ModelError):
                super().__init__("discrete", values=counts.keys(), weights=counts.values(), shift=shift)
                return
        # Unmerged, an error gives a sample's own place.
        super().__init__("discrete", values=texts, shift=shift)


def _sample_texts(values: Any) -> list[str]:
    if is_masked(values) and values.ndim > 0 and values.shape[1:] in ((), (1,)):
        values = values[~values.mask]
    samples: list[Any] = listed(values)
    if samples and (_arrow.is_table(values) or len(getattr(values, "shape", ())) == 2):
        if len(samples[0]) != 1:
            raise ModelError(f"samples are one column of numbers, and this has {len(samples[0])} columns")
        samples = [row[0] for row in samples]
    return [number_text(sample) for sample in samples]


class Geometric:
    """The size of a batch: geometric on 1, 2, …, by its `mean`."""

    def __init__(self, mean: Quantity) -> None:
        self._keys: dict[str, Any] = plain({"dist": "geometric", "mean": mean})
        self._mean: float = _native.mean_batch_size(to_json(self._keys))

    @property
    def mean(self) -> float:
        """The mean."""
        return self._mean

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Geometric) and self._mean == other._mean

    def __hash__(self) -> int:
        return hash(self._mean)

    def __repr__(self) -> str:
        return f"Geometric(mean={self._keys['mean']})"
