"""Write every text that can be translated into a gettext template.

    python tools/messages.py huegate.pot

A message's code is its context (`msgctxt`). Headings of pages, plots and PDFs have no context.
"""

import argparse
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.frontend import parse_mapping_cfg
from babel.messages.pofile import write_po

from huegate.core.version import VERSION

ROOT = Path(__file__).resolve().parent.parent
# For each function, the positions of its arguments that hold texts. "c" marks the context.
KEYWORDS = {"_": None, "gettext": None, "ngettext": (1, 2), "message": ((1, "c"), 2), "counted": ((1, "c"), 2, 3)}


def _may_hold_source(folder: str) -> bool:
    return not Path(folder).name.startswith((".", "_"))


def extract(root: Path = ROOT) -> Catalog:
    """Return the texts of the files under `root` that babel.cfg names, each with its places in the source."""
    with (ROOT / "babel.cfg").open(encoding="utf-8") as settings:
        methods, options = parse_mapping_cfg(settings)  # type: ignore[no-untyped-call]
    catalog = Catalog(project="Huegate", version=VERSION, charset="utf-8")
    texts = extract_from_dir(root, methods, options, KEYWORDS, directory_filter=_may_hold_source)
    for file_name, line, text, _comments, context in texts:
        catalog.add(text, locations=[(file_name, line)], context=context)
    return catalog


def main() -> None:
    parser = argparse.ArgumentParser(description="Write every text that can be translated into a gettext template.")
    parser.add_argument("output", type=Path, help="the .pot file to write")
    output = parser.parse_args().output
    catalog = extract()
    with output.open("wb") as file:
        write_po(file, catalog, width=120, sort_by_file=True)
    print(f"{output}: {len(catalog):,} texts")


if __name__ == "__main__":
    main()
