"""A Sphinx extension that runs the chapters side by side, ahead of the build proper.

It only fills the execution cache. A chapter that fails is left for the build to run and report.
"""

import os
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from jupyter_cache.executors.utils import single_nb_execution
from myst_nb.core.read import is_myst_markdown_notebook, read_myst_markdown_notebook
from sphinx.util import logging

from course_lib._cores import usable_cores

_MOST_AT_ONCE = 4


def _run_ahead(app: Any, env: Any, names: list[str]) -> None:
    cache, waiting = get_cache(app.config.nb_execution_cache_path), {}
    for name in reversed(names):  # the later chapters are the slow ones
        text = Path(env.doc2path(name)).read_text("utf-8")
        if is_myst_markdown_notebook(iter(text.splitlines())):
            waiting[name] = read_myst_markdown_notebook(text)
            with suppress(KeyError):
                cache.match_cache_notebook(waiting[name])
                del waiting[name]
    if len(waiting) < 2:
        return

    def run(notebook: Any) -> Any:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            return single_nb_execution(notebook, folder, app.config.nb_execution_timeout, False)

    log = logging.getLogger(__name__)
    log.info(f"running {len(waiting)} chapters, which takes some minutes")
    pool = ThreadPoolExecutor(min(usable_cores(), _MOST_AT_ONCE))
    try:
        for name, result in zip(waiting, pool.map(run, waiting.values()), strict=True):
            if result.err is None:
                log.info(f"{name} ran in {result.time:.0f} s")
                bundle = CacheBundleIn(result.nb, name, data={"execution_seconds": result.time})
                cache.cache_notebook_bundle(bundle, check_validity=False, overwrite=True)
    finally:
        pool.shutdown(cancel_futures=True)


def setup(app: Any) -> dict[str, bool]:
    os.environ.setdefault("OMP_NUM_THREADS", "1")  # or the chapters would fight over the cores
    app.connect("env-before-read-docs", _run_ahead)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
