"""One look for every figure, drawn as SVG with its text kept as text."""

from __future__ import annotations

import io
import threading
import warnings
from typing import TYPE_CHECKING, Any

from obligor_workers.reports.document import Figure
from obligor_workers.reports.plain_text import without_controls

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure as Canvas

# Okabe and Ito's palette, darkened for print: it survives colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY, GOLD = PALETTE = (
    "#1f5f99",
    "#d55e00",
    "#00876c",
    "#a8558c",
    "#56a8dc",
    "#c79100",
)
INK, GREY, PALE = "#1d2733", "#66707c", "#e3e7ec"
WIDTH = 7.6

STYLE: dict[Any, Any] = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 8.5,
    "text.color": INK,
    "text.parse_math": False,  # A dollar sign in a user's label is a dollar sign.
    "axes.edgecolor": GREY,
    "axes.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "grid.color": PALE,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "svg.fonttype": "none",
    "svg.hashsalt": "obligor",
}

# Matplotlib's settings are global, and tasks share a process.
_drawing = threading.Lock()


def render_svg(figure: Figure) -> bytes:
    from matplotlib import rc_context, rcsetup
    from matplotlib.backends.backend_svg import FigureCanvasSVG
    from matplotlib.figure import Figure as Canvas

    style = {**STYLE, "axes.prop_cycle": rcsetup.cycler(color=PALETTE)}
    with _drawing, rc_context(style), warnings.catch_warnings():
        # The reader's browser supplies the glyphs, Chinese and Korean among them.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = Canvas(figsize=(WIDTH, figure.height), layout="constrained")
        figure.draw(canvas)
        svg = io.BytesIO()
        # `savefig` would draw it all twice.
        FigureCanvasSVG(canvas).print_svg(svg, metadata={"Date": None, "Creator": None})
    return without_controls(svg.getvalue().decode()).encode()


def legend_above(canvas: Canvas) -> None:
    """In one row. Where there are several panels, the first speaks for all."""
    handles, labels = canvas.axes[0].get_legend_handles_labels()
    canvas.legend(handles, labels, loc="outside upper center", ncols=len(labels))


def measure_in_percent(axes: Axes, measure: str) -> None:
    """Name the vertical axis, which holds decimals."""
    axes.set_ylabel(measure)
    as_percent(axes.yaxis)


def across_probabilities(axes: Axes, lowest: float, highest: float) -> None:
    """Make the horizontal axis logarithmic, in percent.

    The ticks are set here since Matplotlib's own load its slow typesetter of formulas.
    """
    steps = (1, 2, 5) if highest / lowest < 3000 else (1,)
    ticks = (step * 10.0**power for power in range(-9, 1) for step in steps)
    axes.set_xscale("log")
    axes.minorticks_off()
    axes.set(xticks=[tick for tick in ticks if lowest <= tick <= highest], xlim=(lowest, highest))
    as_percent(axes.xaxis)


def as_percent(axis: Axis) -> None:
    """Label an axis of decimals in percent."""
    axis.set_major_formatter(lambda value, _: f"{round(100 * value, 8):zg}%".replace("-", "−"))


def whole_numbers(axis: Axis) -> None:
    """Keep an axis of years or ranks from being ticked at halves. Call it after drawing."""
    from matplotlib.ticker import MaxNLocator

    low, high = axis.get_data_interval()
    if low == high:
        # Left alone, the axis around one year would span two centuries.
        axis.axes.set(**{"xlim" if axis is axis.axes.xaxis else "ylim": (low - 1, high + 1)})
    axis.set_major_locator(MaxNLocator(nbins="auto", integer=True, min_n_ticks=1))
    axis.set_major_formatter("{x:.0f}")
