"""Draws times as groups of horizontal bars on a logarithmic scale, in SVG."""

import math
from html import escape

COLOURS = ("#1f5fa8", "#7fb2e5", "#e08a1e", "#8a8f98")
LEFT, PLOT, RIGHT, TOP, BOTTOM = 250, 520, 70, 44, 48
BAR, GAP = 13, 14

# A bar's seconds, if it has any, and the text beside it.
Bar = tuple[float | None, str]


def text(x: float, y: float, words: str, anchor: str = "start", size: int = 12) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} font-size="{size}">{escape(words)}</text>'


def box(x: float, y: float, width: float, height: float, colour: str) -> str:
    size = f'width="{width:.1f}" height="{height:.1f}"'
    return f'<rect x="{x:.1f}" y="{y:.1f}" {size} fill="{colour}"/>'


def draw(series: list[str], groups: list[tuple[str, dict[str, Bar]]]) -> str:
    """Give the chart. A group has a name, and bars for some of the series."""
    times = [time for _, bars in groups for time, _ in bars.values() if time]
    low = math.ceil(math.log10(min(times, default=1))) - 1
    high = math.floor(math.log10(max(times, default=1))) + 1
    colours = dict(zip(series, COLOURS, strict=False))
    end = TOP + sum(len(bars) * BAR + GAP for _, bars in groups)
    width, height = LEFT + PLOT + RIGHT, end + BOTTOM

    def length(seconds: float) -> float:
        return PLOT * (math.log10(seconds) - low) / (high - low)

    parts = [box(0, 0, width, height, "white")]
    for index, (name, colour) in enumerate(colours.items()):
        x = LEFT + index * 140
        parts += [box(x, 14, 12, 12, colour), text(x + 18, 24, name)]
    for power in range(low, high + 1):
        x = LEFT + round(length(10**power))
        parts.append(box(x, TOP, 1, end - TOP, "#dddddd"))
        parts.append(text(x, end + 16, f"{10**power:g}", "middle"))
    caption = "processor seconds, on a logarithmic scale; shorter is faster"
    parts.append(text(LEFT + PLOT / 2, end + 36, caption, "middle"))

    y = TOP + GAP / 2
    for name, bars in groups:
        parts.append(text(LEFT - 10, y + len(bars) * BAR / 2 + 4, name, "end"))
        for owner, (seconds, label) in bars.items():
            reach = length(seconds) if seconds else 0
            parts.append(box(LEFT, y, reach, BAR - 2, colours[owner]))
            parts.append(text(LEFT + reach + 5, y + BAR - 4, label, size=10))
            y += BAR
        y += GAP
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" fill="#222222">'
    )
    return "\n".join([opening, *parts, "</svg>\n"])
