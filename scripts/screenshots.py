"""Take the manual's screenshots from the running app."""

import re

from playwright.sync_api import sync_playwright

from .browser import ROOT, launch, serve, settle, visit

SHOWN = {
    "data": "",
    "classification": "",
    "design": "?data=wine&goal=best",
    "features": "?data=khan&goal=best",
    "tuning": "",
    "shrinkage": "",
    "clustering": "",
    "compare": "?data=wine",
    "playground": "",
}


def main() -> None:
    with serve() as address, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 800})
        for name, query in SHOWN.items():
            visit(page, address, name + query)
            while (slow := page.get_by_role("button", name=re.compile("play_arrow"))).count():
                slow.first.click()
                settle(page)
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
