"""Starting the app and driving it in Chromium, for the tests, benchmarks and screenshots."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Browser, Page, Playwright

from ridgefusion.ui.shell import DATA_PAGES, LEARNING_PAGES, SECTIONS

ROOT = Path(__file__).resolve().parent.parent
STREAMLIT = (
    sys.executable,
    "-m",
    "streamlit",
    "run",
    "app.py",
    "--server.headless=true",
    "--server.port",
)
PAGES = DATA_PAGES + LEARNING_PAGES

# Streamlit marks the app as idle between two runs too, so wait for it to stay so.
_SETTLED = """() => {
    const app = document.querySelector('[data-testid=stApp]');
    const idle = app && app.dataset.testScriptState === 'notRunning' && document.querySelector('h1')
        && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
        && [...document.querySelectorAll('[data-testid=stPlotlyChart]')]
            .every(chart => chart.querySelector('.main-svg'));
    window.idleSince = idle ? window.idleSince || performance.now() : 0;
    return idle && performance.now() - window.idleSince > 400;
}"""


@contextmanager
def serve(command: Sequence[str] = STREAMLIT, folder: Path = ROOT) -> Iterator[str]:
    """Run a command that takes the port as its last word, and yield the app's address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    server = subprocess.Popen([*command, str(port)], cwd=folder, stdout=subprocess.DEVNULL)
    try:
        for _ in range(600):
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0 or server.poll() is not None:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        server.terminate()
        try:
            server.wait(15)
        except subprocess.TimeoutExpired:
            server.kill()


def find_chromium(playwright: Playwright) -> str | None:
    """The CHROMIUM variable, then the system's, then Playwright's own."""
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    return next(
        filter(None, map(shutil.which, (*names, playwright.chromium.executable_path))), None
    )


def launch(playwright: Playwright) -> Browser:
    flags = ["--disable-background-networking", "--disable-quic", "--enable-unsafe-swiftshader"]
    flags.append("--disable-gpu-compositing")  # only the 3-D charts need the slow stand-in GPU
    return playwright.chromium.launch(executable_path=find_chromium(playwright), args=flags)


def settle(page: Page) -> None:
    page.evaluate("window.idleSince = 0")
    page.wait_for_function(_SETTLED, timeout=120_000, polling=20)


def visit(page: Page, address: str, name: str = "data") -> None:
    page.goto(f"{address}/{'' if name == 'data' else name}")
    settle(page)


def follow(page: Page, title: str) -> None:
    for section, names in SECTIONS.items():
        if section and title.lower() in names:
            # Streamlit keeps an inert copy of the menu, to measure it by.
            menus = page.locator("[data-testid=stTopNavSection]:not([inert], [inert] *)")
            menus.filter(has_text=section, visible=True).last.click()
    page.locator("a").get_by_text(title, exact=True).filter(visible=True).last.click()
    page.get_by_role("heading", level=1, name=title).wait_for()
    settle(page)


def open_tab(page: Page, title: str) -> None:
    page.get_by_role("tab", name=title, exact=True).click()
    settle(page)
