"""Pack the running `course_lib` as a wheel that holds no solutions. No build tool is needed."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from course_lib import _paths as paths
from course_lib.sandbox.submission import is_hidden_task_file, is_litter

_WITH_SOLUTIONS = ("course_lib/_materials/", "course_lib/classroom/authoring/example/")
_WHEEL = "Wheel-Version: 1.0\nGenerator: mc-course\nRoot-Is-Purelib: true\nTag: py3-none-any\n"


def files_under(folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
    """Each file with its name in an archive, leaving out caches and hidden files."""
    for path in sorted(folder.rglob("*")):
        inside = path.relative_to(folder)
        if path.is_file() and not any(map(is_litter, inside.parts)):
            yield f"{prefix}{inside.as_posix()}", path


def released_under(exercises: Path, prefix: str) -> Iterator[tuple[str, Path]]:
    """The same, without hidden tasks, however they came to be there."""
    return (pair for pair in files_under(exercises, prefix) if not is_hidden_task_file(pair[0]))


def student_wheel(exercises: Path) -> tuple[str, bytes]:
    """Return the wheel's name and content. `mc-course start` and `check` will use `exercises`."""
    installed = metadata.distribution("monte-carlo-course")
    stem = f"monte_carlo_course-{installed.version}"
    sources = {
        name: path
        for name, path in files_under(paths.PACKAGE, "course_lib/")
        if not name.startswith(_WITH_SOLUTIONS)
    }
    sources |= released_under(exercises, "course_lib/_materials/exercises/")
    sources |= files_under(paths.ROOT / "book", "course_lib/_materials/book/")
    sources |= {
        f"course_lib/_materials/{it}": paths.ROOT / it for it in ("_config.yml", "_toc.yml")
    }
    files = {name: path.read_bytes() for name, path in sources.items()}
    for name in ("METADATA", "entry_points.txt", "licenses/LICENSE"):
        if text := installed.read_text(name):
            files[f"{stem}.dist-info/{name}"] = text.encode()
    files[f"{stem}.dist-info/WHEEL"] = _WHEEL.encode()
    record = f"{stem}.dist-info/RECORD"
    lines = [f'"{name}",sha256={_hash(data)},{len(data)}\n' for name, data in files.items()]
    files[record] = "".join([*lines, f"{record},,\n"]).encode()
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return f"{stem}-py3-none-any.whl", content.getvalue()


def _hash(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
