"""Age labels as the papers print them: ``30-34`` and ``85+``."""

import re
from collections.abc import Iterable

import numpy as np

from ._errors import InputError

_LABEL = re.compile(r"(\d+)(?:\s*[-\N{EN DASH}]\s*(\d+)|\s*(\+))?")


def age_label(age: float, width: float) -> str:
    if np.isinf(width):
        return f"{age:g}+"
    return f"{age:g}" if width == 1 else f"{age:g}-{age + width - 1:g}"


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
