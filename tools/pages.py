"""The pages of the book, as the table of contents lists them."""

from __future__ import annotations

import re
from copy import deepcopy
from functools import cache
from pathlib import Path
from typing import Any

import yaml

ROOT = Path(__file__).resolve().parent.parent
BOOK = ROOT / "book"
BUILD = ROOT / "_build"


class BookError(Exception):
    """A fault in a page, told in words that its writer can act on."""


def contents() -> dict[str, Any]:
    return deepcopy(_parsed((ROOT / "_toc.yml").read_text("utf-8")))


@cache
def _parsed(text: str) -> dict[str, Any]:
    """Every link asks for the table of contents, and YAML is slow to parse."""
    toc: dict[str, Any] = yaml.safe_load(text)
    return toc


def repository() -> str | None:
    """Return ``"OWNER/NAME"`` if _config.yml gives the address of the repository."""
    url = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))["repository"]["url"]
    if not url:
        return None
    if match := re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+?)(\.git)?/?", url):
        return match[1]
    raise BookError(f'In _config.yml, write {url} as https://github.com/OWNER/NAME, or as "".')


def listed() -> list[Path]:
    """Every page in the table of contents, in reading order."""
    toc = contents()
    chapters = [entry["file"] for part in toc["parts"] for entry in part["chapters"]]
    return [ROOT / name for name in [toc["root"], *chapters]]


def existing() -> list[Path]:
    return [page for page in listed() if page.exists()]


def notebooks() -> list[Path]:
    return [page for page in existing() if page.suffix == ".ipynb"]


def find(name: str) -> Path:
    """Return the page that ``04``, ``lab-2``, ``04-convergence`` or a path names."""
    stem = Path(name).stem
    for page in listed():
        if f"{page.stem}-".startswith(f"{stem}-"):
            return page
    known = ", ".join(page.stem for page in listed())
    raise BookError(f"_toc.yml lists no page called {stem}. It has: {known}.")
