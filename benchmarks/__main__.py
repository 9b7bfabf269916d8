"""Run the benchmarks and print their tables; with --write, put them into the manual."""

import argparse
import re
from importlib import import_module
from pathlib import Path

from .measure import machine

SECTIONS = (
    *("release", "estimates", "tuning", "growth", "gglasso", "explorer", "dashboard", "classroom"),
    *("networks", "network_power", "labelling"),
    *("accuracy", "chance", "design", "features", "intervals", "cohorts"),
)
DOCS = Path(__file__).resolve().parent.parent / "docs"


def write(section: str, text: str) -> None:
    """Into whichever page has the section's mark."""
    between = re.compile(f"(?<=<!-- {section} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    for page in DOCS.glob("*.md"):
        page.write_text(between.sub(lambda _: text, page.read_text("utf-8"), count=1), "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}")
    parser.add_argument("--write", action="store_true")
    given = parser.parse_args()
    for section in ("machine", *(given.sections or SECTIONS)):
        text = machine() if section == "machine" else import_module(f"benchmarks.{section}").run()
        print(text, flush=True)
        if given.write:
            write(section, text)


if __name__ == "__main__":
    main()
