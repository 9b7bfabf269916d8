"""The tour and the volcano plot on a phone. test_tour.py checks each step's figures."""

import re

from tests.dashboard.test_browser import address, browser, expect, settle, visit  # noqa: F401

WIDTH, HEIGHT = 390, 844


def start_at(page, address, number):  # noqa: F811
    visit(page, address, "tour")
    page.get_by_role("button", name=re.compile(f"^{number} · ")).click()
    arrive(page, number)


def go_on(page, number):
    page.get_by_role("button", name="Next").tap()
    arrive(page, number)


def arrive(page, number):
    """Every step fits the screen, with its text, buttons and charts at a usable size."""
    text = page.locator(".st-key-tour_banner p").first
    expect(text).to_contain_text(f"{number}/17 · ")
    settle(page)
    assert text.bounding_box()["width"] > 300
    expect(page.get_by_role("button", name="Back", exact=True)).to_be_in_viewport(ratio=1)
    assert page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= WIDTH
    for frame in page.locator(".nsewdrag").all():
        assert frame.bounding_box()["width"] > 180, number


def swipe_up(page, x, y):
    finger = page.context.new_cdp_session(page)
    for kind, rise in (("touchStart", 0), ("touchMove", 40), ("touchMove", 80), ("touchMove", 120)):
        points = [{"x": x, "y": y - rise}]
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})


def test_the_tour_on_a_phone(browser, address):  # noqa: F811
    with browser.new_context(viewport={"width": WIDTH, "height": HEIGHT}, has_touch=True) as phone:
        page = phone.new_page()
        start_at(page, address, 3)
        crosses = page.locator(".scatterlayer .trace").last.locator(".point")
        before = crosses.count()
        go_on(page, 4)
        assert 0 < crosses.count() < before / 3
        chart = page.locator(".nsewdrag").bounding_box()
        slider = page.locator(".st-key-scene_shrinkage").bounding_box()
        assert 0 < slider["y"] - chart["y"] - chart["height"] < 150
        swipe_up(page, chart["x"] + 100, chart["y"] + 150)
        page.wait_for_function("document.querySelector('[data-testid=stMain]').scrollTop > 50")

        start_at(page, address, 9)
        assert page.locator(".heatmaplayer image").bounding_box()["width"] > 230
        cell = page.locator(".scatterlayer .trace").first.locator(".point").first
        cell.scroll_into_view_if_needed()
        box = cell.bounding_box()
        page.touchscreen.tap(box["x"] + 6, box["y"] + 6)
        expect(page.get_by_role("textbox", name="Fusion")).to_have_value("0")

        start_at(page, address, "15b")
        go_on(page, 16)
        go_on(page, 17)
        page.get_by_role("button", name="Finish").tap()
        expect(page.get_by_role("button", name="Start the tour")).to_be_visible()


def test_a_point_of_the_volcano_shows_its_values(browser, address):  # noqa: F811
    with browser.new_context(viewport={"width": WIDTH, "height": HEIGHT}, has_touch=True) as phone:
        page = phone.new_page()
        visit(page, address, "features?data=wine&method=rda")
        title = page.locator(".ytitle").last
        expect(title).to_have_text(re.compile("flavanoids", re.I))
        point = page.locator(".scatterlayer .trace").first.locator(".point").nth(1)
        point.evaluate("point => point.scrollIntoView({block: 'center'})")
        box = point.bounding_box()
        page.touchscreen.tap(box["x"] + 4, box["y"] + 4)
        expect(title).to_have_text(re.compile("od280"))  # second by scipy's F-test too
