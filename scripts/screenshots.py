"""Take the manual's screenshots and the README's animation from the running app."""

import io
from itertools import pairwise

import numpy as np
from PIL import Image, ImageDraw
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

IMAGES = ROOT / "docs" / "images"

# The pointer's stops, as shares of the fusion and the shrinkage axis. It starts on the star.
STOPS = ((0.6, 0.48), (1, 0.48), (1, 0), (0, 0), (0, 0.88), (0.6, 1))
CENTRE = """cell => {
    const box = cell.getBoundingClientRect();
    return [box.x + box.width / 2, box.y + box.height / 2];
}"""
STEP = 22  # pixels a frame
ARROW = np.array([(0, 0), (0, 24), (6, 19), (10, 28), (14, 26), (10, 17), (17, 17)])


def shoot(page: Page, name: str) -> None:
    slow = page.get_by_role("button").filter(has_text="play_arrow", has_not_text="tour")
    while slow.count():
        slow.first.click()
        settle(page)
    page.screenshot(path=IMAGES / f"{name}.png")


def animate(page: Page) -> None:
    """A screenshot holds no pointer, so one is drawn where the mouse is."""
    cells = page.locator("[data-view=surface] .rf-cell")
    cells.first.wait_for(timeout=120_000)
    not_fitted = cells.and_(page.locator("[fill-opacity='0.35']"))
    not_fitted.last.wait_for(state="detached", timeout=120_000)
    settle(page)
    low, high = (np.array(each.evaluate(CENTRE)) for each in (cells.first, cells.last))
    stops = low + np.array(STOPS) * (high - low)
    view = page.locator(".rf-explorer").bounding_box()
    assert view
    view["x"], view["width"] = view["x"] - 12, view["width"] + 24
    frames, milliseconds = [], []
    for start, end in pairwise([*stops, stops[0]]):
        places = np.linspace(start, end, round(np.hypot(*(end - start)) / STEP), endpoint=False)
        milliseconds += [900] + [130] * (len(places) - 1)
        for place in places:
            page.mouse.move(*place)
            frame = Image.open(io.BytesIO(page.screenshot(clip=view))).convert("RGB")
            arrow = ARROW + place - (view["x"], view["y"])
            ImageDraw.Draw(frame).polygon(arrow.ravel().tolist(), "black", "white", width=2)
            frames.append(np.asarray(frame))
    # With one palette for all frames, the file holds only the pixels that change.
    strip = Image.fromarray(np.vstack(frames)).quantize(255, Image.Quantize.MEDIANCUT)
    height, width, _ = frames[0].shape
    opening, *rest = (
        strip.crop((0, top, width, top + height)) for top in range(0, strip.height, height)
    )
    opening.save(
        IMAGES / "explorer.gif", save_all=True, append_images=rest, duration=milliseconds, loop=0
    )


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
    shoot(page, "card")
    page.get_by_role("button", name="Show the result").click()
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
        visit(page, address)
        animate(page)
        for name, query in SHOWN.items():
            visit(page, address, name + query)
            shoot(page, name)
        worked_example(page, address)


if __name__ == "__main__":
    main()
