"""One look for every figure, drawn as SVG with its text kept as text."""

import io
import threading
import warnings
from typing import Any

from obligor_workers.reports.document import Figure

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
    "lines.linewidth": 1.6,
    "lines.markersize": 4,
    "svg.fonttype": "none",
    "svg.hashsalt": "obligor",
}

# Matplotlib's settings are global, and tasks share a process.
_drawing = threading.Lock()


def render_svg(figure: Figure) -> bytes:
    from matplotlib import rc_context, rcsetup
    from matplotlib.figure import Figure as Canvas

    style = {**STYLE, "axes.prop_cycle": rcsetup.cycler(color=PALETTE)}
    with _drawing, rc_context(style), warnings.catch_warnings():
        # The reader's browser supplies the glyphs, Chinese and Korean among them.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        canvas = Canvas(figsize=(WIDTH, figure.height), layout="constrained")
        figure.draw(canvas)
        svg = io.BytesIO()
        canvas.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return svg.getvalue()


def as_percent(axis: Any) -> None:
    """Label an axis of decimals in percent."""
    axis.set_major_formatter(lambda value, _: f"{round(100 * value, 8):zg}%".replace("-", "−"))


def whole_numbers(axis: Any) -> None:
    """Keep an axis of years or ranks from being ticked at halves."""
    from matplotlib.ticker import MaxNLocator

    axis.set_major_locator(MaxNLocator(nbins="auto", integer=True, min_n_ticks=1))
    axis.set_major_formatter("{x:.0f}")
