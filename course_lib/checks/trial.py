"""One part of one task, tried on one answer. A task's judges work through this."""

import inspect
import reprlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, TypeVar

import numpy as np
from numpy.random import PCG64, Generator

from course_lib.checks import mistakes as common
from course_lib.checks import sequential
from course_lib.checks.containment import Transcript, students_line
from course_lib.checks.evidence import Evidence
from course_lib.checks.failure import Finding
from course_lib.checks.mistakes import Mistake
from course_lib.checks.shortcuts import ShortcutWatch
from course_lib.checks.task import Task
from course_lib.checks.watched_generator import UNIFORM_METHODS, WatchedGenerator

Sample = TypeVar("Sample")

_WATCHED_CALLS = 12
_REPLAY_SIZE = 40
_PLAUSIBLE = 1e-5  # the likeness that a known mistake needs in order to be named


class Trial:
    """Calls the answer and judges its draws. `rng` picks the problem instances."""

    def __init__(self, task: Task, answer: Callable[..., Any], rng: Generator) -> None:
        self.task, self.rng = task, rng
        self.transcript = Transcript()
        self.p_values: list[float] = []  # the first round's, one per verdict
        self._answer = answer
        self._arguments: tuple[Any, ...] | None = None
        self.handed_over: list[Any] = []  # the latest call's copies, as the answer left them
        self._calls = 0
        self._drawn = 0

    def generator(
        self, source: Generator | None = None, kind: type[WatchedGenerator] = WatchedGenerator
    ) -> WatchedGenerator:
        """Make an `rng` for the answer, seeded from `source`."""
        return kind(PCG64((source or self.rng).integers(2**63, size=2)))

    def call(self, *arguments: Any) -> Any:
        """Call the answer on copies of the arrays, so that it is free to change them."""
        self._arguments = arguments
        self._calls += 1
        self.handed_over = copies = [_copied(it) for it in arguments]
        generators = [it for it in arguments if isinstance(it, WatchedGenerator)]
        watch = ShortcutWatch(self.task, arguments) if self._calls <= _WATCHED_CALLS else None
        self._drawn -= sum(rng.drawn.total() for rng in generators)
        try:
            with self.transcript.recording(), watch.watching() if watch else nullcontext():
                result = self._answer(*copies)
        except (Exception, SystemExit) as error:
            raise self._explain(error) from None
        self._drawn += sum(rng.drawn.total() for rng in generators)
        if watch and watch.found:
            raise Finding("your own implementation", f"a use of {watch.found}", common.SHORTCUT)
        for name in (name for rng in generators for name in rng.drawn):
            seen = f"a call of rng.{name}"
            if name in self.task.forbidden_draws:
                raise Finding("your own implementation", seen, common.SHORTCUT)
            if self.task.uniforms_only and name not in UNIFORM_METHODS:
                raise Finding("only uniform draws, as from rng.random", seen, common.SHORTCUT)
        return result

    def expect_distribution(
        self,
        draw: Callable[[int, WatchedGenerator], Sample],
        tests: Callable[[Sample], Sequence[Evidence]],
        size: int,
        mistakes: Mapping[Mistake, Callable[[Sample], float]] | None = None,
    ) -> None:
        """Judge random output. This spends a tenth of the task's error rate.

        Args:
            draw: Calls the answer for a sample of the given size, taking all that is random from
                the given generator. Use `generator(rng)` for anything besides the answer.
            tests: The evidence on one sample, with the most basic test first.
            size: The first round's sample size. Later rounds take three and six times as many.
            mistakes: How well a failed sample fits each known mistake: a `likeness`, or a bool.
        """
        samples: list[Sample] = []

        def experiment(multiple: int) -> Sequence[Evidence]:
            samples.append(draw(multiple * size, self.generator()))
            evidence = tests(samples[-1])
            if len(samples) == 1:
                self.p_values.append(sequential.combined_p_value(evidence))
            return evidence

        against = sequential.verdict(experiment)
        if against is not None:
            failed_call = self._arguments
            fits = {mistake: fit(samples[-1]) for mistake, fit in (mistakes or {}).items()}
            self._arguments = failed_call  # a diagnosis may have called the answer again
            best = max(fits, key=fits.__getitem__, default=None)
            likely = best if best is not None and fits[best] > _PLAUSIBLE else against.mistake
            raise Finding(against.expected, against.seen, likely, against.plot)
        self._expect_randomness_from_rng(draw, min(size, _REPLAY_SIZE))

    def last_call(self) -> str:
        """The latest call of the answer, as the student would write it."""
        if self._arguments is None:
            return ""
        pairs = zip(self.task.parameters, self._arguments, strict=True)
        return f"{self.task.id}({', '.join(_argument(name, value) for name, value in pairs)})"

    def _expect_randomness_from_rng(
        self, draw: Callable[[int, WatchedGenerator], Any], size: int
    ) -> None:
        seed, before = self.rng.integers(2**63), self._drawn
        first, second = (draw(size, WatchedGenerator(PCG64(seed))) for _ in range(2))
        if not _identical(first, second):
            expected = "the same result from two generators with the same seed"
            raise Finding(expected, "two different results", common.IGNORED_RNG)
        drawn = (self._drawn - before) // 2
        if drawn < (size // 2 if self.task.uniforms_only else 1):
            seen = f"{size} draws made from only {drawn} of its numbers"
            raise Finding("draws that come from rng", seen, common.IGNORED_RNG)

    def _explain(self, error: BaseException) -> Finding:
        if isinstance(error, NotImplementedError) and not str(error):
            return Finding("an answer", "NotImplementedError", common.NOT_ATTEMPTED)
        try:
            inspect.signature(self._answer).bind(*self.task.parameters)
        except TypeError as mismatch:
            advice = Mistake("wrong_signature", "Keep the arguments as the task gives them.")
            return Finding(f"a function {self.task.signature}", str(mismatch), advice)
        except ValueError:  # a compiled function has no signature
            pass
        seen = f"{type(error).__name__}: {str(error)[:300]}{students_line(error)}"
        return Finding("a result", seen, common.RAISED_ERROR)


def _is_tensor(value: Any) -> bool:
    return type(value).__module__.startswith("torch") and hasattr(value, "detach")


def _copied(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return value.copy()
    return value.clone() if _is_tensor(value) else value  # gradients pass through a clone


def _argument(name: str, value: Any) -> str:
    if _is_tensor(value):
        return f"{name}=<tensor of shape {tuple(value.shape)}>"
    if isinstance(value, np.ndarray):
        if value.size > 9:
            return f"{name}=<array of shape {value.shape}>"
        text = np.array2string(value, separator=", ", formatter={"float_kind": "{:.6g}".format})
        return f"{name}={' '.join(text.split())}"
    if isinstance(value, float):
        return f"{name}={value:.6g}"
    return f"{name}={reprlib.repr(value)}" if isinstance(value, int | list | tuple) else name


def _identical(first: Any, second: Any) -> bool:
    if isinstance(first, tuple):
        return all(map(_identical, first, second))
    return np.shape(first) == np.shape(second) and np.allclose(first, second, equal_nan=True)
