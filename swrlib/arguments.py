"""Readers of the plain arguments that several functions share."""

from collections.abc import Collection
from numbers import Integral, Real

import numpy as np

from .errors import InputError
from .formulas import read_number


def positive(value: object, name: str) -> float:
    """A number above zero, however it is written."""
    number = read_number(value, name)
    if number <= 0:
        raise InputError(f"{name} is {number:g}. Give a positive number.")
    return number


def whole_number(value: object, name: str, least: int, unit: str = "") -> int:
    """An integer of at least ``least``; 8.0 counts as 8."""
    if isinstance(value, Real) and not isinstance(value, bool):
        is_whole = isinstance(value, Integral) or float(value).is_integer()
        if is_whole and float(value) >= least:
            return int(float(value))
    raise InputError(f"{name} is {value!r}. Give a whole number{unit}, {least} or more.")


def one_of(value: object, name: str, choices: Collection[str]) -> str:
    """One of a few words."""
    if isinstance(value, str) and value in choices:
        return value
    *others, last = map(repr, choices)
    raise InputError(f"{name} is {value!r}. Use {', '.join(others)} or {last}.")


def is_list(value: object) -> bool:
    """Whether it has several items. Text counts as one."""
    return np.iterable(value) and not isinstance(value, str)
