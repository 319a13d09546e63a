"""Write docs/metric-table.md from the registry: `python tools/metric_table.py`."""

from itertools import groupby
from operator import itemgetter
from pathlib import Path

from huegate.core.metrics.listing import HEADINGS, described

PAGE = Path(__file__).resolve().parent.parent / "docs" / "metric-table.md"


def page() -> str:
    lines = [
        "# Metric table",
        "",
        "Generated from the registry by `tools/metric_table.py`. [Metrics](metrics.md) explains the methods.",
    ]
    for heading, rows in groupby(described(), itemgetter(HEADINGS.index("group"))):
        lines += [
            "",
            f"## {heading}",
            "",
            "| Name | What | Decimals | Parameters | Needs | Range and notes | Source |",
            "|---" * 7 + "|",
        ]
        for name, label, _, unit, *rest in rows:
            cells = [f"{label} ({unit})" if unit else label, *rest]
            lines.append(f"| `{name}` | " + " | ".join(cell.replace("*", r"\*") for cell in cells) + " |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
