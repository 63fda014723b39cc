"""The instructor's commands. All but `init` and `demo` are run in a course folder."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from course_lib._extras import require_extra
from course_lib._paths import is_built_book
from course_lib.cli.commands import FOLDER, echo_points, main

if TYPE_CHECKING:
    from course_lib.classroom.folder import Course

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
assignment_argument = click.argument("assignment")
out_option = click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), help="The file to write."
)


book_option = click.option("--book", metavar="URL|DIR", help="Where links to the book should lead.")


def _course() -> "Course":
    require_extra("classroom")
    from course_lib.classroom.folder import Course

    return Course.open(Path())


def _locked_course() -> "Course":
    course = _course()
    click.get_current_context().with_resource(course.locked(click.echo))
    return course


@main.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
def init(folder: Path) -> None:
    """Make an instructor's nbgrader course in DIR, ready to grade."""
    require_extra("classroom")
    from course_lib.classroom.course import create_course
    from course_lib.classroom.secret import SECRET_FILE

    assignments = create_course(folder)
    click.echo(
        f"Made a course with {len(assignments)} assignments in {folder}.\n"
        f"Keep {SECRET_FILE} private, and back it up with gradebook.db. In that folder, run:\n"
        "  mc-course handout\n"
        "  mc-course roster ROSTER.csv\n"
        f"  mc-course collect {assignments[0]} DOWNLOAD.zip\n"
        f"  mc-course grade {assignments[0]}\n"
        "  mc-course export --format canvas|moodle|blackboard|brightspace|csv"
    )


@main.command()
@click.argument("folder", metavar="DIR", type=FOLDER)
def demo(folder: Path) -> None:
    """Make a course in DIR with a synthetic class, graded and with feedback."""
    require_extra("classroom")
    from course_lib.book.build import site_folder
    from course_lib.classroom.demo import ASSIGNMENT, run_demo

    result = run_demo(folder, site_folder().as_uri(), click.echo)
    click.echo(f"\nAutograded points of the synthetic class on {ASSIGNMENT}:")
    echo_points(result.points)
    click.echo(f"\nFeedback: {result.feedback.as_uri()}")
    click.echo(f"Report:   {result.report.as_uri()}")
    click.echo(f"Grades:   {result.grades}")


@main.command()
@assignment_argument
def new(assignment: str) -> None:
    """Start an ASSIGNMENT of your own, from an example with a released and a hidden task."""
    course = _locked_course()
    from course_lib.classroom.authoring.scaffold import create_assignment

    files = [f"  {path.relative_to(course.root)}" for path in create_assignment(course, assignment)]
    click.echo("\n".join([f"Made and released {assignment}. Put your own tasks into:", *files]))
    click.echo(
        f"Then run:\n  mc-course try {assignment}\n"
        f"  nbgrader generate_assignment {assignment} --force"
    )


@main.command("try")
@assignment_argument
@click.option(
    "--seeds", type=click.IntRange(min=1), default=20, show_default=True, help="How many."
)
def try_(assignment: str, seeds: int) -> None:
    """Try ASSIGNMENT's tasks on your solution and sample answers, over many seeds.

    The exit status is 1 if a right answer fails, a wrong one passes, or a task has a fault.
    """
    course = _course()
    from course_lib.classroom.authoring.rehearsal import try_tasks

    click.get_current_context().exit(0 if try_tasks(course, assignment, seeds, click.echo) else 1)


@main.command()
@click.argument("file", type=FILE)
@click.option("--encoding", help="The file's code page, such as cp1250, if it is not clear.")
@click.option("--assignment", metavar="NAME", help="Whose Moodle grading worksheet FILE is.")
def roster(file: Path, encoding: str | None, assignment: str | None) -> None:
    """Import the class from a platform's FILE or a plain one, as CSV or xlsx."""
    course = _locked_course()
    from course_lib.classroom.roster.merging import import_roster

    click.echo("\n".join(import_roster(course, file, encoding, assignment)))


@main.command()
@assignment_argument
@click.argument("download", metavar="ZIP", type=click.Path(exists=True, path_type=Path))
@click.option("--groups", type=FILE, help="A table of who works in which group. It is remembered.")
@click.option(
    "--place",
    nargs=2,
    multiple=True,
    metavar="NAME ID",
    help="Say whose a file in ZIP is: one id, or several with commas between. It is remembered.",
)
@click.option("--force", is_flag=True, help="Also replace newer submissions, and your edits.")
def collect(
    assignment: str,
    download: Path,
    groups: Path | None,
    place: tuple[tuple[str, str], ...],
    force: bool,
) -> None:
    """Sort a platform's ZIP of submissions, or a folder of them, into submitted/."""
    course = _locked_course()
    from course_lib.classroom.collect import collecting

    result = collecting.collect(course, assignment, download, groups, place, force)
    click.echo(result.summary())
    click.get_current_context().exit(0 if result.placed else 1)


@main.command()
@assignment_argument
@click.option("--student", "only", metavar="ID", multiple=True, help="Grade only this student.")
@click.option("--force", is_flag=True, help="Grade unchanged submissions again.")
@click.option("--jobs", type=click.IntRange(min=1), help="Notebooks at once. [default: the cores]")
@click.option("--no-sandbox", is_flag=True, help="Run students' code with your own rights.")
def grade(
    assignment: str, only: tuple[str, ...], force: bool, jobs: int | None, no_sandbox: bool
) -> None:
    """Grade every submission of ASSIGNMENT into the gradebook."""
    require_extra("classroom")
    from course_lib.sandbox.course_judges import early_judges

    context, sandbox = click.get_current_context(), not no_sandbox
    early = context.with_resource(early_judges(assignment, Path.cwd(), sandbox))
    course = _course()
    from course_lib.classroom.grading.grader import grade_class
    from course_lib.classroom.grading.summary import summarise

    outcomes = grade_class(
        course,
        assignment,
        click.echo,
        only=only,
        force=force,
        workers=jobs,
        sandbox=sandbox,
        early=early,
    )
    click.echo(summarise(assignment, outcomes))


@main.command()
@click.argument("assignment", required=False)
@click.option(
    "--format",
    "form",
    type=click.Choice(
        ["canvas", "moodle", "blackboard", "brightspace", "csv", "gradescope"], case_sensitive=False
    ),
    default="csv",
    show_default=True,
)
@click.option(
    "--column", default="", help="The platform's column for ASSIGNMENT. It is remembered."
)
@click.option("--partial", is_flag=True, help="Also export grades that still wait for a mark.")
@click.option(
    "--time-limit",
    type=click.IntRange(min=1),
    default=600,
    show_default=True,
    metavar="SECONDS",
    help="The autograder's timeout, as it is set on Gradescope.",
)
@out_option
def export(
    assignment: str | None, form: str, column: str, partial: bool, time_limit: int, out: Path | None
) -> None:
    """Write the grades of ASSIGNMENT, or of all, to upload. For Gradescope, write an autograder."""
    course = _locked_course()
    from course_lib.classroom.export.gradescope import write_autograder
    from course_lib.classroom.export.platform_files import export_grades

    if form != "gradescope":
        click.echo("\n".join(export_grades(course, form, assignment, out, column, partial)))
    elif assignment is None:
        raise click.UsageError("an autograder is for one ASSIGNMENT: name it")
    else:
        out = out or Path(f"gradescope-{assignment}.zip")
        write_autograder(course, assignment, out, time_limit, click.echo)
        click.echo(f"Wrote {out}. Keep it from students: it holds the key and any hidden tasks.")


@main.command()
@assignment_argument
@book_option
@out_option
def feedback(assignment: str, book: str | None, out: Path | None) -> None:
    """Write each student's feedback page, and a zip of them to upload."""
    course = _locked_course()
    from course_lib.classroom.feedback.archive import write_feedback

    out = out or Path(f"feedback-{assignment}.zip")
    click.echo("\n".join(write_feedback(course, assignment, out, course.book_url(book))))


@main.command()
@assignment_argument
@book_option
@out_option
def report(assignment: str, book: str | None, out: Path | None) -> None:
    """Write a page on the class's scores and its commonest mistakes."""
    course = _locked_course()
    from course_lib.book.build import site_folder
    from course_lib.classroom.export.report import write_report

    out, book = (
        out or Path(f"report-{assignment}.html"),
        book or course.book_url() or str(site_folder()),
    )
    write_report(course, assignment, out, course.book_url(book))
    if "://" not in book and not is_built_book(Path(book)):
        click.echo(
            f"Its links lead to {book}, which holds no book. See `mc-course book` and --book."
        )
    click.echo(f"Open {out.resolve().as_uri()}")


@main.command()
@click.option("--book", type=FOLDER, help="A built book to use. [default: build it]")
@out_option
def handout(book: Path | None, out: Path | None) -> None:
    """Write a zip for students: the exercises, the book and course_lib, and no solutions."""
    course = _course()
    from course_lib.book.build import build_book, site_folder
    from course_lib.classroom.export.handout import require_no_solutions, write_handout

    require_no_solutions(course)
    if book is None:
        require_extra("book")
        book = build_book(site_folder()).parent
    out = out or Path("handout.zip")
    write_handout(course, book, out)
    if left_out := [it for it in course.known_assignments() if it not in course.assignments()]:
        click.echo(f"LEFT OUT, as they have no release: {', '.join(left_out)}")
    click.echo(f"Wrote {out} ({out.stat().st_size / 1e6:.0f} MB)")
