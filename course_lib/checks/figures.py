"""The picture that goes with a failure. Matplotlib is imported only when one is shown."""

import io
import sys
import warnings

import numpy as np

from course_lib.checks.failure import WrongAnswer
from course_lib.testing.exact.plots import Plot

WIDTH = 480  # pixels on the page
QUICK_PNG = {"compress_level": 2}


def show(failure: WrongAnswer) -> None:
    """Display the failure's plot, if it has one and this is a notebook."""
    ipython = sys.modules.get("IPython")
    if failure.plot and ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        from IPython.display import Image, display

        if png := render(failure.plot):
            display(Image(png, width=WIDTH, alt=describe(failure)))


def describe(failure: WrongAnswer) -> str:
    return f"Expected {failure.expected}; saw {failure.seen}."


def render(plot: Plot) -> bytes | None:
    """A PNG, or None if the values are too extreme to draw."""
    try:
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            return _png(plot)
    except (ValueError, ArithmeticError):
        return None


def _png(plot: Plot) -> bytes:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    # Fixed margins, since a fitted layout draws everything twice.
    figure = Figure(figsize=(5.6, 3.2), dpi=110, facecolor="white")
    figure.set_layout_engine("none")
    ax = figure.add_axes((0.15, 0.16, 0.82, 0.7))
    ax.spines[["top", "right"]].set_visible(False)
    ax.locator_params(nbins=5)
    plot(ax)
    if ax.get_aspect() == "auto":  # finding room for the labels measures every tick again
        ax.xaxis.set_label_coords(0.56, 0.075, figure.transFigure)
        ax.yaxis.set_label_coords(0.045, 0.5, figure.transFigure)
    if ax.get_legend_handles_labels()[0]:
        figure.legend(loc="upper center", ncols=2, frameon=False)
    png = io.BytesIO()
    FigureCanvasAgg(figure).print_png(png, pil_kwargs=dict(QUICK_PNG))
    return png.getvalue()
