"""A Sphinx extension that runs the chapters again when the library changes.

The execution cache is keyed on a chapter's own cells alone. This gives each state of the library
a cache of its own, and since that changes a setting, Sphinx also reads every page again.
"""

import os
import shutil
from pathlib import Path
from typing import Any

from course_lib import _paths as paths
from course_lib._fingerprint import chapter_fingerprint
from course_lib._progress import QUIET_VARIABLE


def _choose_cache(app: Any, config: Any) -> None:
    current = Path(app.outdir).parent / ".executed" / chapter_fingerprint(paths.PACKAGE)
    current.mkdir(parents=True, exist_ok=True)
    for cache in current.parent.iterdir():
        if cache != current:
            shutil.rmtree(cache)
    config.nb_execution_cache_path = str(current)


def _pages_that_quote_others(app: Any, env: Any, added: Any, changed: Any, _: Any) -> list[str]:
    """Sphinx does not know that a page with another page's results depends on it."""
    texts = {name: Path(env.doc2path(name)).read_text("utf-8") for name in env.found_docs}
    return [name for name, text in texts.items() if ".md::" in text and (added or changed)]


def setup(app: Any) -> dict[str, bool]:
    os.environ[QUIET_VARIABLE] = "1"  # a progress bar writes to stderr, which fails the build
    app.connect("config-inited", _choose_cache)
    app.connect("env-get-outdated", _pages_that_quote_others)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
