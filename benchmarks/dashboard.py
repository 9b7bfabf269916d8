"""From a click on a page's name to the last change on the screen, once the fit is there."""

from collections.abc import Callable
from functools import partial

import numpy as np
from playwright.sync_api import Page, sync_playwright

from ridgefusion.ui.shell import DATA_PAGES, title_of
from scripts.browser import follow, launch, serve, settle, visit

_WATCH = """() => {
    addEventListener('pointerdown', () => { window.acted = performance.now(); }, true);
    new MutationObserver(changes => {
        if (changes.some(change => change.target.parentElement?.closest('[data-testid=stMain]')))
            window.changed = performance.now();
    }).observe(document.body, {childList: true, characterData: true, subtree: true});
}"""


def delay(page: Page, action: Callable[[], object]) -> float:
    action()
    settle(page)
    return page.evaluate("window.changed - window.acted") / 1000


def run() -> str:
    titles, delays = [title_of(name) for name in (*DATA_PAGES[1:], DATA_PAGES[0])], []
    with serve() as address, sync_playwright() as driver:
        page = launch(driver).new_page(viewport={"width": 1366, "height": 768})
        for sample in ("libras", "khan"):
            visit(page, address, f"?data={sample}")
            page.evaluate(_WATCH)
            rounds = [delay(page, partial(follow, page, title)) for title in titles * 4]
            delays += rounds[len(titles) :]  # the first round makes the fits
    return (
        f"Once the fits are there, changing page takes a median of {np.median(delays):.2f} s, and "
        f"at most {max(delays):.2f} s.\n"
    )
