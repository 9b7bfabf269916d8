"""How soon the explorer and the playground follow the pointer."""

import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Locator, Page, sync_playwright

from ridgefusion.locations import SAMPLE_DATA
from scripts.browser import launch, serve, settle, visit
from scripts.markdown import table

from .release import APP

# A message that is posted in an animation frame arrives once that frame has been painted.
_WATCH = """kind => {
    window.delays = [];
    addEventListener(kind, event => requestAnimationFrame(() => {
        const channel = new MessageChannel();
        channel.port1.onmessage = () => delays.push(performance.now() - event.timeStamp);
        channel.port2.postMessage(0);
    }), true);
}"""


def sweep(page: Page, over: Locator, places: Iterable[tuple[float, float]]) -> list[float]:
    """Milliseconds from each event to its paint."""
    box = over.bounding_box()
    assert box
    for across, down in places:
        page.mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"])
        page.wait_for_timeout(60)
    return page.evaluate("delays")


def moves(page: Page) -> list[float]:
    page.evaluate(_WATCH, "pointermove")
    surface = page.locator("[data-view=surface] .rf-ground")
    return sweep(page, surface, np.random.default_rng(0).uniform(0.02, 0.98, (40, 2)))


def drags(page: Page) -> list[float]:
    page.evaluate(_WATCH, "input")
    slider = page.get_by_role("slider", name="Fusion")
    slider.hover(position={"x": 5, "y": 10})
    page.mouse.down()
    delays = sweep(page, slider, ((each, 0.5) for each in np.linspace(0.05, 1, 20)))
    page.mouse.up()
    return delays


def upload(page: Page, file: Path, shown: str) -> None:
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)
    page.locator(shown).first.wait_for(timeout=120_000)
    settle(page)


def switch(page: Page) -> float:
    """Seconds until FGL's pictures are drawn."""
    started = time.perf_counter()
    page.get_by_role("button", name="FGL", exact=True).click()
    page.locator(".rf-count").first.wait_for()
    return time.perf_counter() - started


def row(action: str, values: list[float], form: str = "{:.0f} ms") -> list[str]:
    return [action, form.format(np.median(values)), form.format(max(values))]


def fresh(browser: Browser, address: str, query: str = "") -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    visit(page, address, query)
    return page


def run() -> str:
    with serve(APP) as address, sync_playwright() as driver:
        browser = launch(driver)
        time.sleep(60)
        switches = [switch(fresh(browser, address)) for _ in range(3)]
        swings = moves(fresh(browser, address))
        dragged = drags(fresh(browser, address, "playground"))
        upload(page := fresh(browser, address), SAMPLE_DATA / "libras.csv", "text=of 270 wrong")
        rows = [
            row("A move on the surface, Libras swings", swings),
            row("The same, 15 classes", moves(page)),
            row("A playground slider, while dragged", dragged),
            row("Libras switched to FGL after a minute, to its pictures", switches, "{:.2f} s"),
        ]
    return table(["Action", "Median", "Slowest"], rows)
