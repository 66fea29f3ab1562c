"""Refreshes the tables and plots of the docs from a folder of results.

A table stands between `<!-- table NAME -->` and `<!-- end -->`, and comes from NAME.csv. An image
`img/NAME.png` is copied from the plot of that name.
"""

import re
import shutil
import sys
from pathlib import Path

from .paths import ROOT
from .table import markdown, read_csv

PAGES = ("benchmarks.md", "choosing.md")
TABLE = re.compile(r"<!-- table ([\w-]+) -->.*?<!-- end -->", re.DOTALL)
IMAGE = re.compile(r"\(img/([\w-]+\.png)\)")


def refresh(page: Path, results: Path) -> None:
    """Fails, and leaves the page as it was, if a result is missing."""

    def fill(match: re.Match[str]) -> str:
        table = read_csv(results / f"{match[1]}.csv")
        if not table:
            sys.exit(f"{match[1]}.csv has no figures; run `make bench`")
        return f"<!-- table {match[1]} -->\n{markdown(table)}\n<!-- end -->"

    text = TABLE.sub(fill, page.read_text())
    for image in IMAGE.findall(text):
        shutil.copyfile(results / image, page.parent / "img" / image)
    page.write_text(text)


if __name__ == "__main__":
    for name in PAGES:
        refresh(ROOT / "docs" / name, Path(sys.argv[1]))
