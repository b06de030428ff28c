"""Age labels as the papers print them: ``30-34`` and ``85+``."""

import re
from collections.abc import Iterable

import numpy as np

from ._errors import InputError
from ._types import Floats

_LABEL = re.compile(r"(\d+)(?:\s*[-\N{EN DASH}]\s*(\d+)|\s*(\+))?")


def age_labels(ages: Floats, widths: Floats) -> list[str]:
    labels = [
        f"{age:g}+" if np.isinf(width) else f"{age:g}-{age + width - 1:g}"
        for age, width in zip(ages, widths, strict=True)
    ]
    # A single year is a bare number, except at the end, where that would read as an open group.
    return [f"{ages[i]:g}" if widths[i] == 1 else labels[i] for i in range(len(ages) - 1)] + labels[
        -1:
    ]


def read_age_labels(labels: Iterable[object]) -> dict[str, list[float]]:
    """The ``age`` and ``width`` columns for these labels; bare numbers alone imply the widths."""
    ages, widths, all_bare = [], [], True
    for label in labels:
        text = f"{label:g}" if isinstance(label, float) else str(label).strip()
        if not (match := _LABEL.fullmatch(text)):
            raise InputError(f"Cannot read the age group '{label}': write 30-34, 85+ or 30.")
        first, last, is_open = match.groups()
        ages.append(float(first))
        widths.append(np.inf if is_open else float(last or first) - float(first) + 1)
        all_bare &= not (last or is_open)
    return {"age": ages} if all_bare else {"age": ages, "width": widths}
