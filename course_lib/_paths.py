"""Where the book, the assignments and the sample answers are."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
IN_CHECKOUT = not (PACKAGE / "_materials").is_dir()
ROOT = PACKAGE.parent if IN_CHECKOUT else PACKAGE / "_materials"

SOLUTIONS = ROOT / "solutions"
EXERCISES = ROOT / "exercises"
SAMPLE_ANSWERS = ROOT / "tests" / "answers"


def notebook_in(folder: Path, assignment: str) -> Path:
    return folder / assignment / f"{assignment}.ipynb"


def is_built_book(folder: Path) -> bool:
    return (folder / "book" / "notation.html").is_file()


def assignments_in(folder: Path) -> list[str]:
    return sorted(it.name for it in folder.glob("*") if notebook_in(folder, it.name).is_file())
