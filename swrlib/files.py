"""Writing files so that a failure leaves the earlier ones whole."""

from __future__ import annotations

import csv
import os
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import chain
from pathlib import Path

from .errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes ``path`` on success."""
    scratch = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        scratch.replace(path)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. Choose a place that you can write to."
        ) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def read_target(path: str | os.PathLike[str], *suffixes: str) -> Path:
    """The place to save to, whose name must end in one of the suffixes."""
    target = Path(path).expanduser()
    if target.suffix.lower() not in suffixes:
        raise InputError(
            f"The name {target.name!r} shows no format. End it in {' or '.join(suffixes)}."
        )
    return target


def write_csv(target: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> Path:
    """Numbers are written with every digit."""
    with replacing(target) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(chain([header], rows))
    return target
