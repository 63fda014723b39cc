"""Whatever a program, a notebook or a script could use in a release still exists."""

import json
import pkgutil
from pathlib import Path

import pytest

from course_lib.checks import catalog
from course_lib.cli import main
from course_lib.tasks.sample_answers import sample_answers
from tests.release.interface import broken_calls, parameters_of, usage_of

RELEASED = json.loads((Path(__file__).parent / "v1" / "interface.json").read_text("utf-8"))
MODULES = sorted({name.partition(":")[0] for name in RELEASED["names"]})


@pytest.mark.parametrize("module", MODULES)
def test_names_and_their_parameters(module):
    for name, parameters in RELEASED["names"].items():
        if not name.startswith(f"{module}:"):
            continue
        owner, _, member = name.rpartition(".")
        if ":" in owner and member in getattr(
            pkgutil.resolve_name(owner), "__dataclass_fields__", ()
        ):
            continue
        value = pkgutil.resolve_name(name)
        if parameters is not None:
            assert list(broken_calls(parameters, parameters_of(value))) == [], name


@pytest.mark.parametrize("task_id", RELEASED["tasks"])
def test_tasks_with_their_parts_and_mistakes(task_id):
    released, (assignment, task) = RELEASED["tasks"][task_id], catalog.find(task_id)
    assert task.signature == released["signature"]
    assert set(released["parts"]) <= set(task.parts)
    # Another test shows that each sample answer's mistake is the one that is reported.
    assert set(released["mistakes"]) <= {it.mistake for it in sample_answers(assignment, task_id)}


@pytest.mark.parametrize("command", RELEASED["commands"])
def test_commands_and_their_options(command):
    released, current = RELEASED["commands"][command], usage_of(main.commands[command])
    assert list(broken_calls(released["arguments"], current["arguments"])) == []
    for flag, option in released["options"].items():
        assert current["options"][flag]["values"] == option["values"]
        assert set(option["choices"]) <= set(current["options"][flag]["choices"])
    required = {flag for flag, it in current["options"].items() if it["required"]}
    assert required <= {flag for flag, it in released["options"].items() if it["required"]}


@pytest.mark.parametrize(
    ("later", "reasons"),
    [
        (lambda x, n=1, extra=0, *, rng: None, []),
        (lambda x, *, rng: None, ["n is gone"]),
        (lambda x, extra=0, n=1, *, rng: None, ["n has moved"]),
        (lambda x, *, n=1, rng: None, ["n has moved"]),
        (lambda x, n, *, rng: None, ["n has lost its default"]),
        (lambda x, n=1, *, rng, extra: None, ["extra is new and has no default"]),
    ],
)
def test_a_broken_call_is_noticed(later, reasons):
    released = parameters_of(lambda x, n=1, *, rng: None)
    assert list(broken_calls(released, parameters_of(later))) == reasons
