#!/usr/bin/env python3
"""Prints the minimax polynomials of this folder, found by Remez exchange on a grid."""

import math
from typing import Callable

Function = Callable[[float], float]
GRID = 4000


def solve(rows: list[list[float]]) -> list[float]:
    """Solves an augmented linear system by Gauss-Jordan elimination."""
    for i in range(len(rows)):
        pivot = max(range(i, len(rows)), key=lambda r: abs(rows[r][i]))
        rows[i], rows[pivot] = rows[pivot], rows[i]
        rows[i] = [value / rows[i][i] for value in rows[i]]
        for r, row in enumerate(rows):
            if r != i:
                rows[r] = [a - row[i] * b for a, b in zip(row, rows[i])]
    return [row[-1] for row in rows]


def peaks(errors: list[float]) -> list[int]:
    """The index of the largest error in each run of one sign."""
    found = [0]
    for i, error in enumerate(errors):
        if (error > 0) != (errors[found[-1]] > 0):
            found.append(i)
        elif abs(error) > abs(errors[found[-1]]):
            found[-1] = i
    return found


def fit(name: str, terms: int, low: float, high: float, target: Function,
        weight: Function) -> None:
    """Minimises the largest weight(x) * |polynomial(x) - target(x)|."""
    xs = [low + (high - low) * (i + 0.5) / GRID for i in range(GRID)]
    nodes = [int(GRID * (1 - math.cos(math.pi * (i + 0.5) / (terms + 1))) / 2)
             for i in range(terms + 1)]
    for _ in range(20):
        rows = [[xs[n] ** k for k in range(terms)] + [(-1) ** i / weight(xs[n]), target(xs[n])]
                for i, n in enumerate(nodes)]
        coefficients = solve(rows)[:terms]
        errors = [weight(x) * (sum(c * x ** k for k, c in enumerate(coefficients)) - target(x))
                  for x in xs]
        nodes = peaks(errors)
        while len(nodes) > terms + 1:
            nodes.pop(0 if abs(errors[nodes[0]]) < abs(errors[nodes[-1]]) else -1)
    listed = ", ".join(f"{c:.9g}" for c in coefficients)
    print(f"{name}: {{{listed}}}, error {max(abs(e) for e in errors):.2g}")


def main() -> None:
    root, pi = math.sqrt, math.pi
    fit("exp2", 5, 0, 1, lambda f: (2 ** f - 1) / f, lambda f: f / 2 ** f)
    fit("log2", 8, root(0.5) - 1, root(2) - 1, lambda f: math.log2(1 + f) / f, abs)
    fit("coarse log2", 2, 0, 1, lambda f: (math.log2(1 + f) - f) / (f * (1 - f)),
        lambda f: f * (1 - f))
    fit("sin", 3, 0, 0.25, lambda z: (math.sin(pi * root(z)) / root(z) - 2) / (z - 0.25),
        lambda z: 0.25 - z)
    fit("cos", 4, 0, 0.25, lambda z: (math.cos(pi * root(z)) - 1) / z, abs)
    fit("asin", 3, 0, 0.25, lambda z: (math.asin(root(z)) / root(z) - 1) / z, abs)
    fit("atan", 5, 0, 1, lambda z: (math.atan(root(z)) / root(z) - 1) / z, abs)


if __name__ == "__main__":
    main()
