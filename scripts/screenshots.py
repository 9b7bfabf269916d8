"""Take the manual's screenshots from the running app."""

from playwright.sync_api import Locator, Page, sync_playwright

from .browser import ROOT, follow, launch, serve, settle, visit

SHOWN = {
    "data": "",
    "classification": "",
    "design": "?data=wine&goal=best",
    "features": "?data=khan&goal=best",
    "networks": "?data=wine",
    "tuning": "",
    "shrinkage": "",
    "clustering": "",
    "compare": "?data=wine",
    "playground": "",
}


def shoot(page: Page, name: str) -> None:
    slow = page.get_by_role("button").filter(has_text="play_arrow", has_not_text="tour")
    while slow.count():
        slow.first.click()
        settle(page)
    page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")


def upload(part: Locator, label: str, file: str) -> None:
    box = part.get_by_test_id("stFileUploader").filter(has_text=label)
    box.locator("input[type=file]").set_input_files(ROOT / "sample_data" / file)


def worked_example(page: Page, address: str) -> None:
    """The steps of docs/example.md."""
    visit(page, address)
    sidebar = page.get_by_test_id("stSidebar")
    upload(sidebar, "upload your own table", "mouse_counts.csv")
    upload(page.get_by_test_id("stMain"), "Labels file", "mouse_samples.csv")
    page.get_by_role("heading", level=1, name="mouse_counts.csv").wait_for()
    settle(page)
    sidebar.get_by_text("Tuning and features").click()
    normalize = sidebar.get_by_test_id("stSelectbox").filter(has_text="Normalize the rows")
    settle(page)
    normalize.scroll_into_view_if_needed()
    settle(page)  # scrolling closes an open list
    normalize.get_by_role("combobox").click()
    page.get_by_role("option", name="By their totals").click()
    settle(page)
    shoot(page, "example-overview")
    follow(page, "Features")
    shoot(page, "example-features")


def main() -> None:
    with serve() as address, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 800})
        for name, query in SHOWN.items():
            visit(page, address, name + query)
            shoot(page, name)
        worked_example(page, address)


if __name__ == "__main__":
    main()
