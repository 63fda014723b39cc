"""The student's side of one part of a check: call the answer as often as the judge asks."""

import builtins
import os
import threading
from typing import Any

import numpy as np
from numpy.random import PCG64, Generator

from course_lib._cores import allowed_cores
from course_lib.checks.failure import TaskError, WrongAnswer
from course_lib.checks.frames import describe_fault, students_line
from course_lib.checks.generators import WatchedGenerator
from course_lib.checks.invocation import LocalAnswer
from course_lib.checks.plain import is_tensor
from course_lib.checks.task import Task
from course_lib.checks.time_limit import OutOfTime, run_with_time_limit
from course_lib.sandbox import affinity
from course_lib.sandbox.arguments import LiveCallback, unpack
from course_lib.sandbox.limits import round_trip_allowance
from course_lib.sandbox.remote import generator_state, set_generator_state
from course_lib.sandbox.wire import Channel


class Responder:
    def __init__(self, channel: Channel, function: Any) -> None:
        self._channel, self._answer = channel, LocalAnswer(function)
        self._task: Task | None = None
        self._graphs: list[tuple[Any, list[Any]]] = []  # each result, with its inputs
        self._process, self._is_in_call = os.getpid(), False
        self._one_at_a_time, self._callback_calls = threading.Lock(), 0

    def serve(self, seconds: float) -> None:
        LiveCallback.forward, cores = self._forward, allowed_cores()
        try:
            run_with_time_limit(
                self._serve, seconds, lambda: round_trip_allowance(self._callback_calls)
            )
        except OutOfTime as stop:
            self._channel.send(("timeout", students_line(stop, self._task) if self._task else ""))
        affinity.pin(cores)

    def _serve(self) -> None:
        while True:
            match self._channel.receive():
                case ["call", payload]:
                    self._call(payload)
                case ["gradient", handle, cotangent]:
                    self._channel.send(self._gradient(handle, cotangent))
                case ["end", token]:
                    self._channel.send(("ended", token))
                    return

    def _call(self, payload: bytes) -> None:
        try:
            call, inputs = unpack(payload)
            self._task, self._is_in_call = call.task, True
            outcome = self._answer.invoke(call)
        except Exception as error:
            fault = str(error) if isinstance(error, TaskError) else describe_fault(error, "")
            self._channel.send(("fault", fault))
            return
        finally:
            self._is_in_call = False
            if os.getpid() != self._process:  # the answer forked
                os._exit(0)

        def tensor_data(value: Any) -> Any:
            if not is_tensor(value):
                return None
            if not (value.requires_grad and inputs):
                return "tensor", value.numpy(force=True), None
            self._graphs.append((value, inputs))
            return "tensor", value.numpy(force=True), len(self._graphs) - 1

        result, failure, *observed = outcome
        described = failure and (failure.expected, failure.seen, failure.mistake, failure.error)
        self._channel.send(("outcome", result, described, *observed), tensor_data)

    def _gradient(self, handle: int, cotangent: np.ndarray) -> tuple[str, Any]:
        import torch

        result, inputs = self._graphs[handle]
        try:
            products = torch.autograd.grad(
                result, inputs, torch.tensor(cotangent), retain_graph=True, allow_unused=True
            )
        except Exception as error:
            return "raised", str(error)
        return "products", [None if vjp is None else vjp.numpy(force=True) for vjp in products]

    def _forward(self, index: int, arguments: tuple, named: dict) -> Any:
        if not self._is_in_call or os.getpid() != self._process:
            raise RuntimeError(
                "a check's function can be called only from the answer's own process"
            )
        generators: list[Generator] = []

        def special_data(value: Any) -> Any:
            if is_tensor(value):
                need = "needs a gradient" if value.requires_grad else None
                return "tensor", value.numpy(force=True), need
            if not isinstance(value, Generator):
                return None
            is_pcg64 = type(value.bit_generator) is PCG64
            generators.append(value if is_pcg64 else Generator(PCG64(value.integers(2**63))))
            return "generator", *generator_state(generators[-1])

        with self._one_at_a_time:
            self._callback_calls += 1
            self._channel.send(("callback", index, arguments, named), special_data)
            status, value, states, judges_core = self._channel.receive(_as_tensor)
        if judges_core:
            affinity.pin(judges_core)
        for rng, (*state, drawn) in zip(generators, states, strict=True):
            set_generator_state(rng, *state)
            if isinstance(rng, WatchedGenerator):
                rng.add_drawn(drawn)
        if status == "failed":
            raise WrongAnswer("", "")  # the judge has kept the reason
        if status == "raised":
            raise getattr(builtins, value[0])(value[1])
        return value


def _as_tensor(array: np.ndarray) -> Any:
    import torch

    return torch.from_numpy(array)
