"""Read the diagnosis of a failed test from a graded notebook."""

import re

from nbformat import NotebookNode

from course_lib.checks.failure import Diagnosis
from course_lib.notebooks.scores import VERDICT, error_of


def diagnosis_of(test: NotebookNode) -> Diagnosis | None:
    if VERDICT not in test.metadata:
        return _from_version_1(error_of(test))
    stored = test.metadata[VERDICT]["diagnosis"]
    return Diagnosis(**stored) if stored else None


def _from_version_1(message: str) -> Diagnosis | None:
    """That format holds a failure's message, and nothing else."""
    found = re.findall(r"^  (\w+): +(.*(?:\n {12}.*)*)", message, re.MULTILINE)
    rows = {label: " ".join(text.split()) for label, text in found}
    read = re.fullmatch(r'chapter \d+, "(.*)": book/(\d\d-[\w-]+)\.html#.*', rows.get("Read", ""))
    likely = re.fullmatch(r"(?:\[(\w+)\] )?(.*)", rows.get("Likely", ""))
    return Diagnosis(likely[1] or "", likely[2], read[1], read[2]) if read and likely else None
