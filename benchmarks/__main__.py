"""`./run bench [NAME…]` prints a table in Markdown, and exits with 1 if a target is missed."""

import sys
import tempfile
from pathlib import Path

from benchmarks import arrays, browser, commands, lots, pages, postgres, posting, years

WORK = {
    "spectra": arrays.spectra,
    "lovibond": arrays.lovibond,
    "startup": commands.startup,
    "submit": commands.submit,
    "million": commands.million,
    "postgres": postgres.submit,
    "post": posting.post,
    "post-large": posting.post_to_large_labs,
    "lots": lots.small_lots,
    "import": lots.library,
    "pages": pages.pages,
    "years": years.years,
    "browser": browser.lot_page,
}

if unknown := set(sys.argv[1:]) - set(WORK):
    sys.exit(f"There is no benchmark {', '.join(unknown)}. Choose from: {', '.join(WORK)}")
print("| Work | Huegate | Baseline | Ratio | Target | Memory or queries | Met |\n|---|---|---|---|---|---|---|")
missed = False
for name in sys.argv[1:] or WORK:
    with tempfile.TemporaryDirectory() as folder:
        for row in WORK[name](Path(folder)):
            print(row, flush=True)
            missed |= not row.met
sys.exit(missed)
