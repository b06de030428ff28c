"""The papers' printed tables, from ``data/``, and the rule for matching one of their numbers."""

from decimal import Decimal
from pathlib import Path

import pandas as pd

from ._errors import InputError


def shipped_folder(name: str) -> Path:
    """``data`` or ``notebooks``: inside an installed wheel, or beside the package in a checkout."""
    package = Path(__file__).parent
    shipped = package / "_shipped"
    return (shipped if shipped.is_dir() else package.parent) / name


def printed_text(source: str, table: int) -> pd.DataFrame:
    """A printed table as text, since the trailing zeros tell its precision."""
    folder = shipped_folder("data") / source
    path = folder / f"table-{table}.csv"
    if not path.is_file():
        tables = sorted(file.stem.removeprefix("table-") for file in folder.glob("table-*.csv"))
        raise InputError(f"{source} has no table {table!r}: choose from {', '.join(tables)}.")
    return pd.read_csv(path, index_col=0, dtype=str, keep_default_na=False, encoding="utf-8")


def decimals(printed: str) -> int:
    return len(printed.partition(".")[2])


def compare(source: str, table: int, computed: pd.DataFrame) -> pd.DataFrame:
    """A row for each computed cell, with its printed value and whether the two match."""
    printed = printed_text(source, table)
    cells = []
    for row, values in computed.iterrows():
        for column, value in values.items():
            text = str(printed.get(str(column), pd.Series()).get(str(row), ""))
            if not text:
                raise InputError(
                    f"Table {table} prints nothing in row '{row}', column '{column}'. Its rows "
                    f"are {list(printed.index)} and its columns {list(printed.columns)}."
                )
            half_unit = float(Decimal("0.5").scaleb(-decimals(text)))
            matches = abs(value - float(text)) <= half_unit
            cells.append((str(row), str(column), text, value, half_unit, matches))
    return pd.DataFrame(
        cells, columns=["row", "column", "published", "computed", "tolerance", "matches"]
    )


def side_by_side(cells: pd.DataFrame) -> pd.DataFrame:
    """The paper's layout, with each printed row above ours, which shows one more digit."""
    lines: dict[tuple[str, str], dict[str, str]] = {}
    for row, column, text, value in cells[["row", "column", "published", "computed"]].to_numpy():
        lines.setdefault((row, "printed"), {})[column] = text
        lines.setdefault((row, "computed"), {})[column] = f"{value:.{decimals(text) + 1}f}"
    return pd.DataFrame(list(lines.values()), pd.MultiIndex.from_tuples(list(lines))).fillna("")
