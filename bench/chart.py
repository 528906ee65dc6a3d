#!/usr/bin/env python3
"""Draws the speed-ups in a file from `bench/run --json`: chart.py RESULTS.json > chart.svg"""

import json
import math
import sys

from measure import Results, speedup
from workload import load_all

PANELS = {"compute": "#2f7d4f", "draw": "#2f6690", "memory": "#a8682a"}
COLUMNS = (("compute",), ("draw", "memory"))
COLUMN_PX, LABEL_PX, BARS_PX, ROW_PX, TOP_PX = 430, 135, 235, 20, 56


def text(x: float, y: float, words: str, attributes: str = "") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" {attributes}>{words}</text>'


def panel(group: str, ratios: dict[str, float], x: int, y: int, largest: float) -> list[str]:
    """A heading and a bar for each workload. Bars start at 1x, on a logarithmic scale."""
    mean = math.exp(sum(map(math.log, ratios.values())) / len(ratios))
    axis = x + LABEL_PX
    shapes = [text(axis, y, f"{group.capitalize()}: {mean:.1f}× (geometric mean)",
                   'font-weight="bold"')]
    for name, ratio in sorted(ratios.items(), key=lambda item: -item[1]):
        y += ROW_PX
        length = BARS_PX * math.log(ratio) / math.log(max(largest, 2))
        shapes += [
            f'<rect x="{axis + min(length, 0):.0f}" y="{y - 12}" width="{abs(length):.0f}" '
            f'height="15" fill="{PANELS[group]}" opacity="{1 if ratio >= 1 else 0.3}"/>',
            text(axis - 6, y, name, 'text-anchor="end"'),
            text(axis + max(length, 0) + 5, y, f"{ratio:.1f}×"),
        ]
    return shapes


def chart(results: Results) -> str:
    by_group: dict[str, dict[str, float]] = {}
    for workload in load_all():
        if workload.name in results:
            by_group.setdefault(workload.group, {})[workload.name] = speedup(results[workload.name])
    largest = max(map(speedup, results.values()))

    shapes = [text(12, 24, "Speed-up over the faster of lavapipe and SwiftShader "
                   "(logarithmic, from 1×)", 'font-size="15"')]
    height = 0
    for column, groups in enumerate(COLUMNS):
        y = TOP_PX
        for group in filter(by_group.__contains__, groups):
            shapes += panel(group, by_group[group], column * COLUMN_PX, y, largest)
            y += (len(by_group[group]) + 2) * ROW_PX
        height = max(height, y - ROW_PX)
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{COLUMN_PX * len(COLUMNS)}" '
        f'height="{height}" font-family="sans-serif" font-size="13" fill="#222">',
        '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>"])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with open(sys.argv[1], encoding="utf-8") as file:
        print(chart(json.load(file)))
