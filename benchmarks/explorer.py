"""How soon the explorer and the playground follow the pointer, and the first picture an upload."""

import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import Browser, Locator, Page, sync_playwright

from ridgefusion.locations import SAMPLE_DATA
from scripts.browser import ROOT, launch, serve, settle, visit
from scripts.markdown import table

from .release import unpack

BEFORE = "df4b07d"  # the last release without the explorer
APP = (sys.executable, "-m", "ridgefusion", "app", "--no-browser", "--port")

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


def upload(page: Page, file: Path, shown: str) -> float:
    """Seconds until this is on the screen."""
    started = time.perf_counter()
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(file)
    page.get_by_role("heading", level=1, name=file.name).wait_for()
    page.locator(shown).first.wait_for(timeout=120_000)
    return time.perf_counter() - started


def switch(page: Page) -> tuple[float, float]:
    """Seconds until FGL's pictures are drawn, and until the page is at rest with its result."""
    started = time.perf_counter()
    page.get_by_role("button", name="FGL", exact=True).click()
    page.locator(".rf-count").first.wait_for()
    drawn = time.perf_counter() - started
    page.wait_for_url("**method=fgl")
    page.locator("[data-test-script-state=notRunning] .st-key-finding").wait_for()
    return drawn, time.perf_counter() - started


def row(action: str, values: list[float], target: float, form: str) -> list[str]:
    median = float(np.median(values))
    missed = " (**missed**)" * (median > target)
    return [action, form.format(median) + missed, form.format(max(values)), form.format(target)]


def fresh(browser: Browser, address: str, query: str = "") -> Page:
    page = browser.new_page(viewport={"width": 1280, "height": 720})
    visit(page, address, query)
    return page


def run() -> str:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as driver:
        browser, khan = launch(driver), Path(name) / "khan.csv"
        pd.read_csv(SAMPLE_DATA / "khan.csv.gz").drop(columns="split").to_csv(khan, index=False)
        unpack(BEFORE, Path(name))
        with serve(APP, Path(name)) as before, serve(APP, ROOT) as now:
            time.sleep(60)
            switches = [switch(fresh(browser, now)) for _ in range(3)]
            rows = [
                row(
                    "A move on the surface, Libras swings",
                    moves(fresh(browser, now)),
                    100,
                    "{:.0f} ms",
                )
            ]
            page = fresh(browser, now, "playground")
            rows.append(row("A playground slider, while dragged", drags(page), 100, "{:.0f} ms"))
            upload(page := fresh(browser, now), SAMPLE_DATA / "libras.csv", "text=of 270 wrong")
            settle(page)
            rows.insert(1, row("The same, 15 classes", moves(page), 100, "{:.0f} ms"))
            ratios = []
            for _ in range(3):
                old = upload(page := fresh(browser, before), khan, "text=of 83 held-out rows")
                settle(page)
                ratios.append(
                    upload(
                        page := fresh(browser, now),
                        khan,
                        "[data-view=confusion] >> text=of 83 wrong",
                    )
                    / old
                )
                settle(page)
    drawn, whole = map(list, zip(*switches, strict=True))
    rows += [
        row(
            f"Khan uploaded, to the first picture, over the time to {BEFORE}'s answer",
            ratios,
            0.45,
            "{:.2f}",
        ),
        row("Libras switched to FGL after a minute, to its pictures", drawn, 1, "{:.2f} s"),
        row("The same, to its tested error", whole, 1, "{:.2f} s"),
    ]
    return table(["Action", "Median", "Slowest", "Target"], rows)
