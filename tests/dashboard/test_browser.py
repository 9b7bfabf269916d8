"""The real journey in Chromium."""

import io
import os
from contextlib import ExitStack

import pandas as pd
import pytest

REQUIRED = bool(os.environ.get("REQUIRE_BROWSER"))
if not REQUIRED:
    pytest.importorskip("playwright", reason="Playwright is not installed")

import psutil  # noqa: E402
from playwright.sync_api import expect, sync_playwright  # noqa: E402

from scripts.browser import find_chromium, follow, launch, open_tab, serve, settle, visit  # noqa: E402

expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver:
        if not find_chromium(driver):
            (pytest.fail if REQUIRED else pytest.skip)("Chromium is not installed")
        yield launch(driver)


@pytest.fixture(scope="module")
def address(browser):
    with serve() as started:
        yield started


@pytest.fixture
def visitor(browser):
    """Makes pages with their own cookies, and checks that none asks another host for anything."""
    requests = []
    with ExitStack() as stack:

        def make():
            context = stack.enter_context(
                browser.new_context(viewport={"width": 1366, "height": 900})
            )
            context.on("request", lambda request: requests.append(request.url))
            return context.new_page()

        yield make
    assert [
        url
        for url in requests
        if not url.startswith(("http://127.0.0.1:", "blob:", "data:", "file:"))
    ] == []


def upload(page, path):
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(path)
    expect(page.get_by_role("heading", level=1)).to_contain_text(path.name)
    settle(page)


def click_cell(page, index):
    """Off the centre of the cell, as a person would."""
    box = page.locator(".scatterlayer .trace").first.locator(".point").nth(index).bounding_box()
    page.mouse.move(box["x"] + 14, box["y"] + 12, steps=3)
    page.wait_for_timeout(300)
    page.mouse.click(box["x"] + 14, box["y"] + 12)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value


def test_open_upload_switch_method_click_and_download(visitor, address, frame, save, tmp_path):
    page = visitor()
    visit(page, address)
    expect(page.get_by_text("of 18 held-out rows are misclassified")).to_be_visible()
    upload(page, save(frame, "trees.csv"))
    page.get_by_test_id("stSidebar").get_by_text("RDA", exact=True).click()
    expect(page.get_by_text("RDA, tuned to")).to_be_visible()

    follow(page, "Tuning")
    click_cell(page, 0)
    expect(page.get_by_role("textbox", name="Fusion")).to_have_value("0")
    expect(page.get_by_text("Your choice")).to_be_visible()
    follow(page, "Classification")
    expect(page.get_by_text("RDA, set by hand")).to_be_visible()
    click_cell(page, 4)
    expect(page.get_by_text("of “beech” predicted as “beech”")).to_be_visible()
    page.get_by_role("button", name="Back to the tuned point").click()
    expect(page.get_by_text("RDA, tuned to")).to_be_visible()

    follow(page, "Clustering")
    assigned = pd.read_csv(io.BytesIO(download(page, "Assignments").path().read_bytes()))
    assert assigned["id"].tolist() == frame["id"].tolist()

    follow(page, "Export")
    download(page, "Report").save_as(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(7)


def test_a_first_visit_straight_to_a_page_on_a_fresh_server(visitor):
    with serve() as fresh:
        page = visitor()
        visit(page, fresh, "tuning?data=wine&method=rda")
        expect(page.get_by_role("heading", level=1)).to_have_text("Tuning: Wine")
        open_tab(page, "3-D")
        expect(page.get_by_text("drag to turn it")).to_be_visible()
        follow(page, "Classification")
        expect(page.get_by_text("RDA, tuned to")).to_be_visible()
        assert page.url.endswith("/classification?data=wine&method=rda")


def test_it_listens_on_the_loopback_address_only(address):
    sockets = [each for child in psutil.Process().children() for each in child.net_connections()]
    port = int(address.rpartition(":")[2])
    assert {
        each.laddr.ip for each in sockets if each.status == "LISTEN" and each.laddr.port == port
    } == {"127.0.0.1"}


def test_two_visitors_never_see_each_others_data(visitor, address, frame, save):
    first, second = visitor(), visitor()
    visit(first, address)
    upload(first, save(frame, "private.csv"))
    second.goto(first.url)
    settle(second)
    second.get_by_role("combobox", name="Data").click()
    expect(second.get_by_role("option")).to_have_count(3)
    second.keyboard.press("Escape")
    upload(second, save(frame.replace("ash", "elm"), "private.csv"))
    follow(first, "Classification")
    follow(second, "Classification")
    assert [page.locator(".xtick text").all_text_contents() for page in (first, second)] == [
        ["ash", "beech", "cedar"],
        ["beech", "cedar", "elm"],
    ]


def test_names_stay_text(visitor, address, frame, save):
    names = {
        "ash": "![x](/x.png) :smile:",
        "beech": "<a href='/y'>b</a>",
        "cedar": "$x$ www.example.org",
    }
    awkward = frame.replace(names).assign(**dict.fromkeys(names.values(), "word"))
    page = visitor()
    visit(page, address, "classification?data=wine")
    upload(page, save(awkward, "**bold**.csv"))
    assert sorted(page.locator(".xtick text").all_text_contents()) == sorted(names.values())
    main = page.get_by_test_id("stMainBlockContainer")
    cells = main.get_by_test_id("stTable").inner_text().replace("\u2060", "")
    assert all(name in cells for name in names.values())
    follow(page, "Data")
    note = main.get_by_test_id("stAlert").filter(has_text="Left out as text")
    assert all(name in note.inner_text().replace("\u2060", "") for name in names.values())
    expect(main.locator("img, .katex, svg a, [data-testid=stAlert] a")).to_have_count(0)


def test_a_long_job_shows_progress_and_can_be_stopped(visitor, address):
    page = visitor()
    visit(page, address, "tuning?method=fgl&folds=9")
    page.get_by_role("button", name="Tune FGL").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_test_id("stMainBlockContainer").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped.")).to_be_visible()
