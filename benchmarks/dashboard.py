"""From a click or a key press to the last change on the screen, once the fit is there."""

from collections.abc import Callable
from functools import partial

import numpy as np
from playwright.sync_api import Page, sync_playwright

from ridgefusion.ui.shell import DATA_PAGES, title_of
from scripts.browser import follow, launch, open_tab, serve, settle, visit
from scripts.markdown import table

_WATCH = """() => {
    for (const name of ['pointerdown', 'keydown'])
        addEventListener(name, () => { window.acted = performance.now(); }, true);
    new MutationObserver(changes => {
        if (changes.some(change => change.target.parentElement?.closest('[data-testid=stMain]')))
            window.changed = performance.now();
    }).observe(document.body, {childList: true, characterData: true, subtree: true});
}"""


def delay(page: Page, action: Callable[[], object]) -> float:
    action()
    settle(page)
    return page.evaluate("window.changed - window.acted") / 1000


def row(action: str, delays: list[float]) -> list[str]:
    median = float(np.median(delays))
    return [action, f"{median:.2f}" + " (**missed**)" * (median >= 0.5), f"{max(delays):.2f}"]


def slide(page: Page, label: str) -> list[float]:
    page.get_by_role("slider", name=label).focus()
    return [delay(page, partial(page.keyboard.press, "ArrowRight")) for _ in range(5)]


def run() -> str:
    rows = []
    titles = [title_of(name) for name in (*DATA_PAGES[1:], DATA_PAGES[0])]
    with serve() as address, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 768})
        for sample in ("libras", "khan"):
            visit(page, address, f"?data={sample}")
            page.evaluate(_WATCH)
            rounds = [
                [delay(page, partial(follow, page, title)) for title in titles] for _ in range(4)
            ]
            by_page = dict(zip(titles, np.transpose(rounds[1:]).tolist(), strict=True))
            slowest = max(by_page, key=lambda title: np.median(by_page[title]))
            rows.append(row(f"Changing page, {sample}", np.ravel(rounds[1:]).tolist()))
            rows.append(row(f"The slowest of those pages ({slowest})", by_page[slowest]))
            follow(page, "Shrinkage")
            open_tab(page, "Ridge against RDA")
            rows.append(row(f"The eigenvalue map's slider, {sample}", slide(page, "RDA")))
    return table(["Action (target: under 0.5 s)", "Median seconds", "Slowest"], rows)
