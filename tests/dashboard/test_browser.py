"""The real journeys in Chromium, on a desktop and on a phone."""

import io
import os
import re
import sys

import pandas as pd
import pytest

REQUIRED = bool(os.environ.get("REQUIRE_BROWSER"))
if not REQUIRED:
    pytest.importorskip("playwright", reason="Playwright is not installed")

import psutil  # noqa: E402
from playwright.sync_api import expect, sync_playwright  # noqa: E402

import ridgefusion as rf  # noqa: E402
from benchmarks.chance import noise_table  # noqa: E402
from ridgefusion.ui.shell import SECTIONS, title_of  # noqa: E402
from scripts.browser import STREAMLIT, find_chromium, follow, open_tab, serve, settle, visit  # noqa: E402

expect.set_options(timeout=30_000)
QUICK = "data=wine&method=rda"
VIEWS = ("surface", "eigenvalues", "confusion", "map")
PHONE = {"width": 390, "height": 844}
# No page stays open for long enough to repay the optimizing compilers.
FLAGS = ["--disable-background-networking", "--disable-gpu", "--js-flags=--no-opt --no-maglev"]
STILL = """const still = new CSSStyleSheet();
still.replaceSync("* { transition: none !important; animation: none !important }");
document.adoptedStyleSheets = [still];"""
# A connection names the session that it resumes, as its third protocol.
LINKS = """window.links = [];
WebSocket = class extends WebSocket {
    constructor(url, protocols) {
        super(url, window.expired ? protocols.slice(0, 2) : protocols);
        links.push(this);
    }
};"""


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as driver, pytest.MonkeyPatch.context() as patch:
        patch.setenv("LOKY_MAX_CPU_COUNT", "1")  # the servers' fits are too small for workers
        if not find_chromium(driver):
            (pytest.fail if REQUIRED else pytest.skip)("Chromium is not installed")
        yield driver.chromium.launch(executable_path=find_chromium(driver), args=FLAGS)


@pytest.fixture(scope="module")
def address(browser):
    with serve([sys.executable, "-m", "tests.dashboard.server", *STREAMLIT[3:]]) as started:
        yield started


@pytest.fixture(scope="module")
def tab(browser):
    """A new one takes seconds to load Streamlit, and every visit starts a new session anyway."""
    page = browser.new_page()
    page.add_init_script(STILL + LINKS)
    return page


@pytest.fixture(scope="module")
def phone(browser):
    page = browser.new_page(viewport=PHONE, has_touch=True)
    page.add_init_script(STILL)
    return page


@pytest.fixture
def page(tab):
    """Checks that nothing is asked of another host."""
    requests = []

    def record(request):
        requests.append(request.url)

    tab.set_viewport_size({"width": 1366, "height": 900})
    tab.on("request", record)
    yield tab
    tab.remove_listener("request", record)
    tab.context.set_offline(False)
    own = "http://127.0.0.1:", "blob:", "data:", "file:"
    assert requests
    assert [url for url in requests if not url.startswith(own)] == []


def upload(page, path):
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(path)
    expect(page.get_by_role("heading", level=1)).to_contain_text(path.name)
    settle(page)
    if (accept := page.locator(".st-key-reading").get_by_text("Show the result")).count():
        accept.click()
        settle(page)


def click_cell(page, index, offset=(14, 12)):
    """Off the centre of the cell, as a person would."""
    box = page.locator(".scatterlayer .trace").first.locator(".point").nth(index).bounding_box()
    click_at(page, box["x"] + offset[0], box["y"] + offset[1])


def click_at(page, x, y):
    page.mouse.move(x, y, steps=3)
    page.wait_for_timeout(300)  # Plotly clicks what it last found under the pointer
    page.mouse.click(x, y)


def download(page, label):
    with page.expect_download() as started:
        page.get_by_role("button", name=label).click()
    return started.value


def saved_chart(page, kind):
    page.locator(".js-plotly-plot").first.hover()
    file = download(page, kind)
    return file.suggested_filename, file.path().read_bytes()[:4]


def after_a_lost_connection(page, title, expired=False):
    page.evaluate("expired => { window.expired = expired; links.pop().close() }", expired)
    page.wait_for_function("links[0]?.readyState === WebSocket.OPEN")
    follow(page, title)
    text = page.get_by_test_id("stMain").inner_text()
    assert "Libras" not in text
    return text


def test_a_first_visit_straight_to_a_page_and_the_charts_on_three_screens(page, address):
    """It comes first, to meet a server that has run no page yet."""
    page.set_viewport_size({"width": 1920, "height": 1080})
    visit(page, address, f"tuning?{QUICK}")
    expect(page.locator("h1")).to_have_text("Tuning: Wine")
    for title in ("Tuning", "Shrinkage"):
        if title != "Tuning":
            page.set_viewport_size({"width": 1920, "height": 1080})
            follow(page, title)
        assert page.locator(".main-svg").first.bounding_box()["height"] >= 580, title
        page.set_viewport_size({"width": 1366, "height": 768})
        page.wait_for_function(
            "document.querySelector('.main-svg').getBoundingClientRect().bottom <= 768"
        )

    page.set_viewport_size({"width": 1024, "height": 768})
    follow(page, "Classification")
    expect(page.get_by_text("RDA, tuned to")).to_be_visible()
    assert page.url.endswith("/classification?data=wine&method=rda")
    header = page.get_by_test_id("stHeader")
    for title in (*map(title_of, SECTIONS[""]), "Learn"):
        expect(header.get_by_text(title, exact=True).first).to_be_in_viewport(ratio=1)
    expect(header.get_by_text(re.compile(r"\d more")).filter(visible=True)).to_have_count(0)
    assert page.locator(".heatmaplayer image").bounding_box()["width"] > 300


def test_open_upload_switch_method_click_and_download(page, address, frame, save, tmp_path):
    visit(page, address, "classification?data=wine")
    last_result = page.get_by_text("of 44 held-out rows")
    assert last_result.is_visible()
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(save(frame))
    expect(page.get_by_test_id("stProgress")).to_be_visible()
    assert not last_result.is_visible()
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped.")).to_be_visible()
    page.get_by_role("combobox", name="Method").click()
    page.get_by_role("option", name="RDA").click()
    settle(page)

    follow(page, "Tuning")
    click_cell(page, 0)
    expect(page.get_by_role("textbox", name="Fusion")).to_have_value("0")
    expect(page.get_by_text("Your choice")).to_be_visible()
    follow(page, "Classification")
    expect(page.get_by_text("RDA, set by hand")).to_be_visible()
    click_cell(page, 4)
    expect(page.get_by_text("of “beech” predicted as “beech”")).to_be_visible()
    expect(page.get_by_text(re.compile("Why row .* is “beech”"))).to_be_visible()
    page.get_by_role("button", name="Back to the tuned point").first.click()
    expect(page.get_by_text("RDA, as an average of")).to_be_visible()
    assert saved_chart(page, "PNG") == ("confusion.png", b"\x89PNG")

    follow(page, "Clustering")
    click_cell(page, 0, offset=(4, 4))
    expect(page.get_by_text("Why row")).to_be_visible()
    assigned = pd.read_csv(io.BytesIO(download(page, "Assignments").path().read_bytes()))
    assert assigned["id"].tolist() == frame["id"].tolist()

    follow(page, "Export")
    download(page, "Report").save_as(tmp_path / "report.html")
    page.context.set_offline(True)
    page.goto((tmp_path / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(11)
    assert saved_chart(page, "SVG") == ("components.svg", b"<svg")


def test_it_listens_on_the_loopback_address_only(address):
    sockets = [each for child in psutil.Process().children() for each in child.net_connections()]
    port = int(address.rpartition(":")[2])
    assert {
        each.laddr.ip for each in sockets if each.status == "LISTEN" and each.laddr.port == port
    } == {"127.0.0.1"}


def test_an_upload_stays_text_and_private_and_outlasts_a_lost_connection(
    page, phone, address, frame, save
):
    names = {
        "ash": "![x](/x.png) :smile:",
        "beech": "<a href='/y'>b</a>",
        "cedar": "$x$ www.example.org",
    }
    awkward = frame.replace(names).assign(**dict.fromkeys(names.values(), "word"))
    visit(page, address, f"classification?{QUICK}")
    upload(page, save(awkward, "**private**.csv"))
    main = page.get_by_test_id("stMainBlockContainer")
    cells = main.get_by_test_id("stTable").inner_text().replace("\u2060", "")
    assert all(name in cells for name in names.values())

    other = phone
    other.set_viewport_size(page.viewport_size)
    other.goto(page.url)
    settle(other)
    other.get_by_role("combobox", name="Data").click()
    expect(other.get_by_role("option")).to_have_count(4)  # the samples, and one that is lost
    expect(other.get_by_role("option", name="private")).to_have_count(0)
    other.keyboard.press("Escape")
    upload(other, save(frame, "**private**.csv"))
    assert other.locator(".xtick text").all_text_contents() == list(names)
    page.get_by_text("Show shares").click()  # so that it is drawn again, after both uploads
    expect(page.locator(".heatmap-label").first).to_contain_text("%")
    assert sorted(page.locator(".xtick text").all_text_contents()) == sorted(names.values())

    assert "Overview: **private**.csv" in after_a_lost_connection(page, "Overview")
    note = main.get_by_test_id("stExpander").last
    assert all(name in note.inner_text().replace("\u2060", "") for name in names.values())
    expect(main.locator("img, .katex, svg a, [data-testid=stExpander] a")).to_have_count(0)
    assert "no longer here" in after_a_lost_connection(page, "Tuning", expired=True)


def test_a_long_job_shows_progress_and_can_be_stopped(page, address):
    visit(page, address, "tuning?method=fgl&folds=9&evaluation=cv")
    page.get_by_role("button", name="Tune FGL").click()
    expect(page.get_by_role("progressbar")).to_be_visible()
    page.get_by_test_id("stMainBlockContainer").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped.")).to_be_visible()


def test_every_question_is_one_click_from_an_upload_and_back_goes_back(page, address, save):
    table = noise_table((4, 1), 6, "subjects", 0)
    table["x2"] += 5 * table["label"]
    visit(page, address, f"?{QUICK}")
    upload(page, save(table))
    answers = {
        "Is it better than chance?": "shuffles the labels",
        "Which features matter?": "“x2”: higher in 1",
        "Could the design explain it?": "30 subjects, 3 rows each, kept together",
        "How do I keep the model?": "Saved model",
    }
    for question, answer in answers.items():
        before = page.url
        page.get_by_role("button", name=question).click()
        expect(page.get_by_role("heading", level=1)).not_to_contain_text("Overview")
        expect(page.get_by_text(re.compile(answer)).first).to_be_visible()
        page.go_back()
        expect(page.get_by_role("heading", level=1)).to_have_text("Overview: table.csv")
        settle(page)
        assert page.url == before

    entries = page.evaluate("history.length")  # with one entry ahead, which a click replaces
    follow(page, "Features")
    assert page.evaluate("history.length") == entries
    open_tab(page, "What the model leans on")
    name = page.locator(".ytick text").nth(2).text_content()
    box = page.locator(".barlayer .point").nth(2).bounding_box()
    click_at(page, box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(page.locator(".ytitle").last).to_have_text(name)


def test_back_moves_the_tours_words_and_picture_together(page, address):
    visit(page, address, "playground?step=7&scene=different&scene_fusion=1.0")
    banner = page.locator(".st-key-tour_banner")
    page.get_by_role("button", name="Next").click()
    expect(banner).to_contain_text("8/17")
    settle(page)
    page.go_back()
    expect(banner).to_contain_text("7/17 · Fusion can go too far")
    expect(page.get_by_role("heading", level=1)).to_have_text("Playground")
    follow(page, "Tour")
    expect(page.get_by_text("paused at 7/17")).to_be_visible()


def start_at(page, address, number):
    """From the menu, which shows the tour at once and closes after a choice."""
    visit(page, address, "playground")
    page.get_by_test_id("stExpandSidebarButton").tap()
    page.get_by_test_id("stSidebarNavLink").filter(has_text="Tour").tap()
    page.get_by_role("button", name=re.compile(f"^{number} · ")).tap()
    arrive(page, number)


def go_on(page, number):
    page.get_by_role("button", name="Next").tap()
    arrive(page, number)


def arrive(page, number):
    """Every step fits the screen, with its text, its buttons and what it describes."""
    text = page.locator(".st-key-tour_banner p").first
    expect(text).to_contain_text(f"{number}/17 · ")
    settle(page)
    assert text.bounding_box()["width"] > 300
    expect(page.get_by_role("button", name="Back", exact=True)).to_be_in_viewport(ratio=1)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= PHONE["width"]
    for chart in page.locator(".rf-plot").all() or page.locator(".js-plotly-plot").all()[:1]:
        expect(chart).to_be_in_viewport(ratio=0.99)
        assert chart.bounding_box()["width"] > 300, number


def swipe_up(page, x, y):
    finger = page.context.new_cdp_session(page)
    for kind, rise in (("touchStart", 0), ("touchMove", 40), ("touchMove", 80), ("touchMove", 120)):
        points = [{"x": x, "y": y - rise}]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_the_tour_on_a_phone(phone, address):
    """test_tour.py checks each step's figures."""
    page = phone
    page.set_viewport_size(PHONE)
    start_at(page, address, 3)
    crosses = page.locator(".rf-plot .rf-mistake")
    before = len(crosses.get_attribute("d"))
    go_on(page, 4)
    assert 0 < len(crosses.get_attribute("d")) < before / 3
    expect(page.get_by_role("slider", name="Fusion")).to_be_in_viewport(ratio=1)

    visit(page, address, "?step=8")
    for number in (9, 10, 11, 12):
        go_on(page, number)
    visit(page, address, "playground?step=15&scene=subjects")
    arrive(page, 15)
    expect(page.locator(".barlayer").first).to_contain_text("38%")
    go_on(page, "15b")
    swipe_up(page, 200, 450)
    page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 50")
    go_on(page, 16)
    step, title = page.get_by_role("slider", name="Step"), page.locator(".rf b").first
    expect(step).to_be_in_viewport(ratio=1)
    expect(title).to_contain_text("error 1")
    step.press("End")
    expect(title).to_contain_text(re.compile("error [78]"))
    page.wait_for_url("**scene_step=*")
    go_on(page, 17)
    page.get_by_role("button", name="Finish").tap()
    expect(page.get_by_role("button", name="Start the tour")).to_be_visible()


def test_a_point_of_the_volcano_shows_its_values(phone, address):
    page = phone
    page.set_viewport_size(PHONE)
    visit(page, address, "features?data=wine&method=rda")
    title = page.locator(".ytitle").last
    expect(title).to_have_text(re.compile("od280", re.I))
    point = page.locator(".scatterlayer .trace").first.locator(".point").nth(1)
    point.evaluate("point => point.scrollIntoView({block: 'center'})")
    box = point.bounding_box()
    page.touchscreen.tap(box["x"] + 4, box["y"] + 4)
    expect(title).to_have_text(re.compile("proline"))  # second by p-value


def spot(page, view, across, down):
    box = page.locator(f"[data-view={view}] .rf-ground").first.bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def pictures(page):
    return [page.locator(f"[data-view={each}] .rf-plot").inner_html() for each in VIEWS[1:]]


def test_the_four_views_move_together_without_the_server(page, address):
    page.set_viewport_size({"width": 1280, "height": 720})
    sent = []
    page.once("websocket", lambda link: link.on("framesent", lambda frame: sent.append(frame)))
    visit(page, address)
    for each in (
        *(f"[data-view={view}]" for view in VIEWS),
        ".st-key-finding",
        ".st-key-start_tour",
    ):
        expect(page.locator(each)).to_be_in_viewport(ratio=1)
    first, ticks, calls = pictures(page), page.locator(".rf-tick").all_text_contents(), len(sent)
    page.mouse.move(*spot(page, "surface", 0.02, 0.98))
    worst = pictures(page)
    assert all(a != b for a, b in zip(first, worst, strict=True))
    expect(page.locator(".rf-line")).to_contain_text("too little shrinkage")
    assert page.locator(".rf-tick").all_text_contents() == ticks
    page.locator("[data-view=surface] .rf-plot").press("ArrowUp")
    assert pictures(page)[0] != worst[0]

    page.mouse.move(*spot(page, "confusion", 0.5, 0.15))
    assert page.locator(".rf-lit").get_attribute("d").count("M") == 2
    page.locator("[data-view=map] .rf-plot").press("ArrowRight")
    expect(page.locator(".rf-card")).to_contain_text("Row 1 is “curved swing”")
    expect(page.locator(".rf-card polyline")).to_be_visible()
    assert len(sent) == calls > 0

    page.mouse.click(*spot(page, "surface", 0.02, 0.98))
    expect(page.locator(".st-key-finding")).to_contain_text(re.compile("1 of 18 .* picked by eye"))
    page.locator(".rf-back").click()
    expect(page.locator(".st-key-finding")).to_contain_text("2 of 18")
    page.get_by_role("button", name="RDA", exact=True).click()
    page.wait_for_url("**method=rda")
    settle(page)
    page.get_by_role("link", name="Confusion matrix").click()
    expect(page.get_by_text("RDA, tuned to")).to_be_visible()


def test_a_finger_moves_over_the_surface_beside_the_eigenvalues(phone, address):
    phone.set_viewport_size(PHONE)
    visit(phone, address, f"?{QUICK}")
    for view in VIEWS[:2]:
        expect(phone.locator(f"[data-view={view}]")).to_be_in_viewport(ratio=1)
    before = pictures(phone)[0]
    swipe_up(phone, *spot(phone, "surface", 0.1, 0.95))
    assert pictures(phone)[0] != before
    assert "shrinkage" not in phone.url
    phone.touchscreen.tap(*spot(phone, "surface", 0.01, 0.05))
    phone.wait_for_url("**fusion=0.0")


def test_the_playground_follows_a_slider_while_it_is_held(page, address):
    visit(page, address, "playground")
    box, title = (
        page.get_by_role("slider", name="Fusion").bounding_box(),
        page.locator(".rf b").first,
    )
    expect(title).to_have_text("Ridge fusion: 12.5%")
    page.mouse.move(box["x"] + 6, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=4)
    expect(title).to_contain_text("Ridge fusion: 9.")
    assert "fusion" not in page.url
    page.mouse.up()
    page.wait_for_url("**scene_fusion=1.0")


def test_the_explorer_travels_as_one_file(page, frame, tmp_path):
    name = "</script><img src=x onerror=alert(1)> {count}"
    frame = frame.replace("ash", name).assign(id=[f"</script>{i}" for i in range(60)])
    rf.analyze(frame, goal="paper", roles={"id": "id"}, out=tmp_path, n_jobs=1)
    page.context.set_offline(True)
    page.goto((tmp_path / "explorer.html").as_uri())
    page.get_by_role("button", name="RDA").click()
    before = pictures(page)
    page.mouse.click(*spot(page, "surface", 0.02, 0.02))
    page.locator("[data-view=map] .rf-plot").press("ArrowRight")
    expect(page.locator(".rf-card")).to_contain_text(f"Row </script>0 is “{name}”")
    assert pictures(page)[0] != before[0]
    page.get_by_role("button", name="Back to the tuned point").click()
    assert pictures(page) == before
    expect(page.locator("img")).to_have_count(0)
