"""Take the manual's screenshots from the running app."""

from playwright.sync_api import sync_playwright

from .browser import ROOT, launch, serve, visit

SHOWN = ("data", "tuning", "shrinkage", "classification", "clustering", "compare", "playground")


def main() -> None:
    with serve() as address, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 800})
        for name in SHOWN:
            visit(page, address, name)
            page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


if __name__ == "__main__":
    main()
