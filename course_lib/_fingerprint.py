"""Digests of the library, which change whenever a chapter's results or a student's score might."""

import hashlib
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

# What is not listed counts, so that a new module is covered from the start.
_NOT_IN_CHAPTERS: tuple[str, ...] = (
    "book/",
    "classroom/",
    "cli/",
    "notebooks/",
    "sandbox/",
    "student/",
)
_NOT_IN_CHAPTERS += ("tasks/",)
_NOT_IN_SCORES: tuple[str, ...] = ("animations/", "book/", "cli/", "plots/", "student/")
_NOT_IN_SCORES += ("sandbox/gradescope.py", "classroom/authoring/", "classroom/diagnoses.py")
_NOT_IN_SCORES += ("classroom/collect/", "classroom/export/", "classroom/roster/")
_NOT_IN_SCORES += ("classroom/feedback/", "classroom/safe_html.py", "classroom/mathml.py")
_NOT_IN_SCORES += ("classroom/demo.py", "classroom/synthetic.py", "classroom/grading/summary.py")


def chapter_fingerprint(package: Path) -> str:
    files = _files(package, (".py", ".js", ".css"), _NOT_IN_CHAPTERS)
    return _digest(package, files, _versions("numpy", "scipy", "matplotlib", "torch"))


def score_fingerprint(package: Path) -> str:
    versions = _versions("numpy", "scipy", "torch", "ipython", "nbgrader")
    files = _files(package, (".py",), _NOT_IN_SCORES)
    return _digest(package, files, [str(sys.version_info[:2]), *versions])


def _files(package: Path, endings: tuple[str, ...], left_out: tuple[str, ...]) -> list[str]:
    names = (it.relative_to(package).as_posix() for it in package.rglob("*"))
    left_out += ("_materials/",)
    return sorted(it for it in names if it.endswith(endings) and not it.startswith(left_out))


def _versions(*packages: str) -> list[str]:
    return [str([it.version for it in metadata.distributions(name=name)][:1]) for name in packages]


def _digest(package: Path, files: Iterable[str], versions: Iterable[str]) -> str:
    digest = hashlib.sha256()
    for name in files:
        digest.update(name.encode() + b"\0" + (package / name).read_bytes())
    digest.update("".join(versions).encode())
    return digest.hexdigest()[:16]
