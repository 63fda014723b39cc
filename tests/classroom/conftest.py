import pytest

from tests.classroom.helpers import NAME, zipped
from tests.classroom.platforms import ROSTERS


@pytest.fixture
def enrol(run, course):
    def enrol(roster, *options, file="roster.csv", status=0):
        (course / file).write_text(roster, "utf-8")
        return run("roster", file, *options, status=status)

    return enrol


@pytest.fixture
def collect(run, enrol, course):
    """Import a roster, unless it is None, and collect a zip of these files."""

    def collect(files, roster=ROSTERS["canvas"], *options, status=0, assignment=NAME):
        if roster is not None:
            enrol(roster)
        (course / "in.zip").write_bytes(files if isinstance(files, bytes) else zipped(files))
        return run("collect", assignment, "in.zip", *options, status=status)

    return collect
