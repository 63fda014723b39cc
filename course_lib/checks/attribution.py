"""Help a judge to choose which mistake to name."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from course_lib.checks.failure import WrongAnswer
from course_lib.checks.mistakes import NOT_FINITE, SHORTCUT, Mistake


def nearest(seen: ArrayLike, *variants: Any) -> Any:
    """Of the values that several conventions or forms of a mistake give, the closest to `seen`."""
    return min(variants, key=lambda variant: np.abs(np.subtract(variant, seen)).max())


@contextmanager
def attributed_to(mistake: Mistake, where: str = "", *, overriding: bool = True) -> Iterator[None]:
    """Name the cause of a failure on a problem that differs in one way from one already passed.

    Args:
        where: How the problem differs, if the message should say so.
        overriding: Whether to replace a more specific mistake that the failure already names.
    """
    try:
        yield
    except WrongAnswer as failure:
        if failure.mistake in (None, NOT_FINITE) or (overriding and failure.mistake != SHORTCUT):
            failure.mistake = mistake
        failure.expected += where and f", {where}"
        raise
