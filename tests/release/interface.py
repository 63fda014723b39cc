"""Describe the public interface as plain data, and find what a later one no longer offers."""

import inspect

import click

POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")
VARIADIC = ("VAR_POSITIONAL", "VAR_KEYWORD")


def parameters_of(function):
    """Each as [name, kind, whether it has a default]."""
    parameters = inspect.signature(function).parameters.values()
    return [[it.name, it.kind.name, it.default is not it.empty] for it in parameters]


def broken_calls(released, current):
    """The reasons why a call that was valid for `released` might not be for `current`."""
    now = {name: (i, kind, optional) for i, (name, kind, optional) in enumerate(current)}
    for position, (name, kind, optional) in enumerate(released):
        if kind in VARIADIC:
            if kind not in [it[1] for it in current]:
                yield f"*{name} is gone"
        elif name not in now:
            yield f"{name} is gone"
        elif kind in POSITIONAL and now[name][:2] != (position, kind):
            yield f"{name} has moved"
        elif optional and not now[name][2]:
            yield f"{name} has lost its default"
    known = {name for name, _, _ in released}
    for name, kind, optional in current:
        if name not in known and not optional and kind not in VARIADIC:
            yield f"{name} is new and has no default"


def usage_of(command):
    arguments = [it for it in command.params if isinstance(it, click.Argument)]
    options = [it for it in command.params if isinstance(it, click.Option)]
    return {
        "arguments": [[it.name, "POSITIONAL_ONLY", not it.required] for it in arguments],
        "options": {
            flag: {
                "values": 0 if it.is_flag else it.nargs,
                "required": it.required,
                "choices": list(getattr(it.type, "choices", [])),
            }
            for it in options
            for flag in it.opts
        },
    }
