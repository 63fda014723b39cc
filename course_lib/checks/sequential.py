"""The levels of the sequential verdict, under the name by which chapter 15 imports them."""

from course_lib.testing.exact.sequential import BEYOND_DOUBT, ROUNDS

__all__ = ["BEYOND_DOUBT", "ROUNDS"]
