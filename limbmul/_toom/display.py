"""A scheme in a notebook: its points, its matrices and its cost."""

import math
from collections.abc import Iterable
from fractions import Fraction
from html import escape

from .cost import Cost
from .notation import A_EVEN, B_EVEN, GENERAL, Listing
from .program import Op
from .proof import Point, Proof, point_of
from .statement import weights


def to_html(listing: Listing, proof: Proof, points: Iterable[Point], cost: Cost) -> str:
    p, q = listing.split
    factors = proof.factors()
    labels = [_label(point_of(*forms), index) for index, forms in enumerate(factors)]
    costs = {GENERAL: cost, A_EVEN: cost.a_even, B_EVEN: cost.b_even}
    cost_table = _table(
        "Cost",
        ["evaluation", "interpolation", "products"],
        [(case, [c.evaluation, c.interpolation, c.products]) for case, c in costs.items() if c],
    )
    matrices = [
        _table(
            f"Evaluation of {letter}",
            [f"{letter}{i}" for i in range(listing.split[side])],
            [(f"{letter}[{label}]", forms[side]) for label, forms in zip(labels, factors, strict=True)],
        )
        for side, letter in enumerate("ab")
    ]
    matrices.append(_table("Interpolation", [f"c[{label}]" for label in labels], _interpolation_rows(proof)))
    return (
        f"<div><p><b>{escape(listing.name)}</b>: {p} &times; {q} pieces, "
        f"at the points {', '.join(map(str, points))}</p>{cost_table}"
        f'<div style="display: flex; flex-wrap: wrap; gap: 2em">{"".join(matrices)}</div>'
        f"<details><summary>Statements</summary><pre>{escape(str(listing))}</pre></details></div>"
    )


def _label(point: Point | None, index: int) -> str:
    return f"#{index}" if point is None else str(point)


def _interpolation_rows(proof: Proof) -> list[tuple[str, list[int]]]:
    """Each coefficient, times its denominator, as a combination of the pointwise products."""
    products = [position for position, value in enumerate(proof.values) if value.op is Op.PRODUCT]
    rows = {position: [Fraction(position == other) for other in products] for position in products}
    for position, value in enumerate(proof.values):
        if value.wide and value.op is not Op.PRODUCT:
            u, v = weights(value.op, value.constant)
            x, y = rows[value.operands[0]], rows[value.operands[-1]]
            rows[position] = [u * s + v * t for s, t in zip(x, y, strict=True)]
    labelled = []
    for degree, position in enumerate(proof.coefficients):
        scale = math.lcm(*(entry.denominator for entry in rows[position]))
        label = f"c{degree}" if scale == 1 else f"{scale} c{degree}"
        labelled.append((label, [int(entry * scale) for entry in rows[position]]))
    return labelled


def _table(caption: str, columns: list[str], rows: Iterable[tuple[str, Iterable[object]]]) -> str:
    head = "".join(f"<th>{column}</th>" for column in columns)
    body = "".join(f"<tr><th>{label}</th>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>" for label, cells in rows)
    return f"<table><caption>{caption}</caption><tr><th></th>{head}</tr>{body}</table>"
