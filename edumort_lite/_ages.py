"""Age labels as the papers print them: ``30-34`` and ``85+``."""

import re
from collections.abc import Iterable

import numpy as np

from ._errors import InputError
from ._types import Floats

_LABEL = re.compile(r"(\d+)(?:\s*[-\N{EN DASH}]\s*(\d+)|\s*(\+))?")


def age_labels(ages: Floats, widths: Floats) -> list[str]:
    labels = []
    for age, width in zip(ages, widths, strict=True):
        if np.isinf(width):
            labels.append(f"{age:g}+")
        elif width == 1 and age != ages[-1]:  # a bare last age would read back as an open group
            labels.append(f"{age:g}")
        else:
            labels.append(f"{age:g}-{age + width - 1:g}")
    return labels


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
