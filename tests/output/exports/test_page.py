"""The driver's page in headless Chromium. No request leaves the browser: the tests answer all.

To look at the pages and their screenshots, run with --basetemp FOLDER.
"""

import base64
import math
import os
import re
import shutil
from dataclasses import replace
from itertools import combinations

import pytest
from playwright.sync_api import expect, sync_playwright

import tdtsp
from tdtsp.examples import DELIVERIES
from tdtsp.problem import Clock
from tests.support.plans import HOSTILE, changed, hostile_day, ruled_day, town_day

CHROMIUM = shutil.which("chromium")
PHONE, PAPER, DESK = 360, 718, 1280  # in pixels; A4 within its margins
SERVED = "https://plans.example/monday/plan.html"
PIXEL = base64.b64decode("R0lGODlhAQABAAAAACH5BAEKAAEALAAAAAABAAEAAAICTAEAOw==")
PINCH = """() => {
  const target = document.querySelector(".frame"), { x, y } = target.getBoundingClientRect();
  for (const [type, apart] of [["touchstart", 40], ["touchmove", 120]]) {
    const at = (clientX) => new Touch({ identifier: clientX, target, clientX, clientY: y + 99 });
    target.dispatchEvent(new TouchEvent(type, { touches: [at(x + 99), at(x + 99 + apart)] }));
  }
}"""

pytestmark = pytest.mark.skipif(
    CHROMIUM is None and "CI" not in os.environ, reason="needs Debian's package chromium"
)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        offline = ["--host-resolver-rules=MAP * ~NOTFOUND"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=offline)


@pytest.fixture
def fetched():
    return []


@pytest.fixture
def show(browser, tmp_path, fetched):
    """Open a result's page. By the test's end it must have caused no error and no request."""
    page, errors = browser.new_page(), []

    def answer(route):
        fetched.append(route.request.url)
        route.fulfill(body=PIXEL, content_type="image/gif")

    page.route(re.compile("^(?!file:)"), answer)
    page.on("pageerror", errors.append)
    page.on("console", lambda message: errors.append(message.text))

    def opened(result, width=PHONE, *, is_served=False):
        tdtsp.export(result, tmp_path / "plan.html")
        page.set_viewport_size({"width": width, "height": 800})
        # Many servers forbid a Referer, unless the page asks for one itself.
        served = {"path": tmp_path / "plan.html", "headers": {"Referrer-Policy": "no-referrer"}}
        page.route(SERVED, lambda route: route.fulfill(**served))
        page.goto(SERVED if is_served else (tmp_path / "plan.html").as_uri())
        return page

    yield opened
    page.close()
    assert (errors, fetched) == ([], [])


def boxes(page, selector):
    return page.eval_on_selector_all(selector, "all => all.map(e => e.getBoundingClientRect())")


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > window.innerWidth")


@pytest.mark.parametrize("count", [10, 100])
@pytest.mark.parametrize("width", [PHONE, PAPER, DESK])
def test_every_stop_is_listed_and_marked_within_the_width(count, width, show, tmp_path):
    day = town_day(count, lambda number: {"notes": "Ring twice"} if number % 5 == 0 else {})
    page = show(day, width)
    page.emulate_media(media="print" if width == PAPER else "screen")
    page.screenshot(path=tmp_path / "plan.png")
    assert page.locator(".name bdi").all_inner_texts() == day.tour
    assert sorted(map(int, page.locator(".marker text").all_text_contents())) == [*range(count)]
    assert not overflows(page)
    for one, other in combinations(boxes(page, ".marker circle"), 2):
        assert math.hypot(one["x"] - other["x"], one["y"] - other["y"]) > 0.8 * one["width"]
    if width == PAPER:
        paper = page.pdf(path=tmp_path / "plan.pdf", format="Letter")  # shorter than A4
        assert len(re.findall(rb"/Type /Page\b", paper)) == (1 if count == 10 else 2)


def test_a_row_tells_the_driver_all_of_a_stop(show):
    day = town_day(10)
    row = show(day).locator("#stop-2")
    words = " ".join(row.inner_text().split())
    assert words.startswith("2 Clinic 2 address 2 Mill Lane phone 0117 496 0002 40 min early 6")
    assert words.endswith("6 min 2.6 km 07:20 08:05 08:00\N{EN DASH}09:00 Navigate")
    phone, directions = (link.get_attribute("href") for link in row.locator("a").all())
    longitude, latitude = day.instance.stops[2].location
    assert phone == "tel:01174960002"
    assert directions.endswith(f"destination={latitude:.6f},{longitude:.6f}")


def test_it_says_whether_the_tour_is_proved(show):
    best = tdtsp.solve(tdtsp.read(DELIVERIES))
    page = show(best)
    assert "It is proved that no tour is better" in page.inner_text("footer")
    assert "Wait 26 min before leaving" in page.inner_text("#stop-3")
    assert page.locator("#streets, .go a").count() == 0  # its locations are not on the globe
    footer = show(replace(best, status="feasible", gap=0.04)).inner_text("footer")
    assert "not proved to be the best" in footer
    assert "more than 4.00% better" in footer


def test_the_timeline_is_to_scale(show):
    day = town_day(10)
    page = show(day, DESK)
    (whole,), (idle,) = boxes(page, ".day .bars"), boxes(page, ".day .bars .idle")
    clinic, length = day.schedule[2], day.schedule[-1].arrive - 420
    shares = [(edge - whole["x"]) / whole["width"] for edge in (idle["left"], idle["right"])]
    assert shares == pytest.approx([(clinic.arrive - 420) / length, 60 / length], abs=0.005)


def test_a_date_stands_in_the_title_and_not_in_each_time(show):
    page = show(changed(town_day(4), clock=Clock("date", "minutes", "2030-05-16T16:00+02:00")))
    assert page.title() == "Plan for 3 stops on 2030-05-16"
    assert page.locator("td.leave").all_inner_texts()[0:3:2] == ["23:00", "00:05 +1d"]
    assert "UTC+02:00" in page.inner_text("footer")


def test_names_and_notes_stay_text(show):
    page = show(hostile_day())
    assert page.title() == "Plan for 5 stops"
    assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
    names = page.locator(".name bdi").all_inner_texts()[1:-1]
    assert names == [*HOSTILE[:3], r"bell\x07 esc\x1b[2J \u202eright to left", "0123"]
    assert HOSTILE[1] in page.inner_text("#stop-2 .detail")
    assert not overflows(page)


def test_streets_are_fetched_when_asked_for_and_lie_under_the_right_stop(show, fetched):
    day = town_day(10)
    page = show(day, is_served=True)
    assert not fetched
    with page.expect_request_finished() as tile_request:
        page.click("#streets")
    assert tile_request.value.headers["referer"] == "https://plans.example/"
    expect(page.locator("#credit")).to_be_visible()

    # Where the usual formula for tiles puts the depot.
    address = page.locator("[data-tile]").first.get_attribute("href")
    zoom, (longitude, latitude) = int(address.split("/")[3]), day.instance.stops[0].location
    across = (longitude + 180) / 360 * 2**zoom
    down = (1 - math.log(math.tan(math.radians(45 + latitude / 2))) / math.pi) / 2 * 2**zoom
    (tile,) = boxes(page, f"[href$='/{zoom}/{int(across)}/{int(down)}.png']")
    (depot,) = boxes(page, ".marker.start circle")
    centre = depot["x"] + depot["width"] / 2, depot["y"] + depot["height"] / 2
    in_tile = tile["x"] + across % 1 * tile["width"], tile["y"] + down % 1 * tile["height"]
    assert centre == pytest.approx(in_tile, abs=3)
    page.close()
    assert {url.split("/")[2] for url in fetched} == {"tile.openstreetmap.org"}
    fetched.clear()


def test_streets_that_do_not_load_are_reported(show):
    page = show(town_day(4), is_served=True)
    page.route("**/*.png", lambda route: route.fulfill(body="not a picture"))
    page.click("#streets")
    expect(page.locator("#offline")).to_be_visible()
    expect(page.locator("#streets")).to_have_attribute("aria-pressed", "false")
    expect(page.locator("[data-tile][href]")).to_have_count(0)


def test_a_page_opened_from_a_file_asks_for_no_tiles(show):
    day = town_day(4)
    page = show(day)
    page.click("#streets")
    expect(page.locator("#offline")).to_contain_text("not on a web server", use_inner_text=True)
    *_, latitude, longitude = page.get_attribute("#offline a", "href").split("/")
    depot = day.instance.stops[0].location
    assert (float(longitude), float(latitude)) == pytest.approx(depot, abs=0.05)


def test_a_far_skipped_stop_does_not_shrink_the_route(show):
    day = ruled_day()
    stops = [replace(s, location=(2, 48)) if s.name == "Farm" else s for s in day.instance.stops]
    page = show(replace(day, instance=replace(day.instance, stops=stops)))
    (frame,), markers = boxes(page, "svg"), boxes(page, ".marker circle")
    assert max(m["right"] for m in markers) - min(m["left"] for m in markers) > frame["width"] / 3
    farm = boxes(page, ".cross")[0]
    assert frame["left"] + 0.8 * frame["width"] < farm["left"] < farm["right"] < frame["right"]
    assert "beyond this map" in page.inner_text(".caption")


def test_the_map_zooms_within_its_frame_and_a_marker_leads_to_its_stop(show):
    page = show(town_day(100))
    before, marker = boxes(page, "svg, .marker circle")[:2]
    page.click("#zoom-in")
    page.evaluate(PINCH)
    zoomed, same = boxes(page, "svg, .marker circle")[:2]
    assert zoomed["width"] == pytest.approx(6 * before["width"], rel=0.01)
    assert same["width"] == pytest.approx(marker["width"], rel=0.02)
    assert not overflows(page)
    page.click(".marker[href='#stop-57']")
    expect(page.locator("#stop-57")).to_be_in_viewport()


@pytest.mark.parametrize("width", [PHONE, DESK])
def test_breaks_and_loads_are_in_their_rows_and_skipped_stops_apart(width, show, tmp_path):
    page = show(ruled_day(HOSTILE[0]), width)
    page.screenshot(path=tmp_path / "page.png", full_page=True)
    expect(page.locator("#stop-1 .load")).to_have_text(
        "Unload (2, 0); load (0, 0.1); (3, 0.1) on board"
    )
    expect(page.locator(".rest")).to_have_text(
        [
            "Break of 15 min at 09:00, before the visit",
            "Break of 30 min at 09:55, before leaving",
            "Break of 10 min at 11:00, before leaving",
        ]
    )
    expect(page.locator("#stop-3")).not_to_contain_text("Wait")
    expect(page.locator(".day .bars .break")).to_have_count(3)
    expect(page.locator(".skipped .name")).to_have_text(["Farm", HOSTILE[0]])
    expect(page.locator(".skipped a")).to_have_attribute("href", "tel:01174960003")
    (frame,), crosses = boxes(page, ".frame"), boxes(page, ".cross")
    assert [frame["left"] < box["left"] < box["right"] < frame["right"] for box in crosses] == [
        True
    ] * 2
    assert not overflows(page)


def two_trips():
    """The van is loaded for two stops at a time. `Clinic 2` closes early, `Hotel 4` is skipped."""
    day = town_day(6).instance
    depot, *others = day.stops
    stops = [replace(depot, service=20), *(replace(s, delivery=4, windows=()) for s in others)]
    stops[2] = replace(stops[2], windows=[(420, 478)])
    stops[3] = replace(stops[3], delivery=0, reload=True)
    stops[4] = replace(stops[4], delivery=7, skip_cost=0)
    tour = [stop.name for stop in stops if stop is not stops[4]]
    return tdtsp.schedule(replace(day, stops=stops, capacity=9), tour, fixed_start=True)


def test_the_first_screen_says_what_to_load_and_the_cost_comes_last(show, tmp_path):
    page = show(two_trips())
    page.screenshot(path=tmp_path / "page.png")
    expect(page.locator("#stop-0 .note")).to_have_text(
        ["Loading 07:00\N{EN DASH}07:20", "Load 8", "Leave behind: 7 for Hotel 4"]
    )
    expect(page.locator("#stop-1 .go a")).to_be_in_viewport()
    expect(page.locator(".verdict")).not_to_be_in_viewport()
    expect(page.locator(".trip")).to_have_text(["Trip 1: 2 stops", "Trip 2: 1 stop"])
    expect(page.locator(".reload .name")).to_have_text("Reload: Florist 3")
    expect(page.locator("#stop-1 .load")).to_have_text("Unload 4; 4 on board")
    expect(page.locator(".tight")).to_have_count(1)
    expect(page.locator("#stop-2 .tight")).to_contain_text("min to spare before it closes")


def test_ticks_are_kept_for_this_plan_alone_and_it_opens_at_the_next_stop(show):
    day = town_day(40)
    page = show(day)
    page.evaluate("for (let k = 1; k < 31; k++) document.querySelector(`#stop-${k} input`).click()")
    page = show(day)
    expect(page.locator("#count")).to_have_text("30 of 39 done")
    expect(page.locator("tr.next")).to_have_id("stop-31")
    expect(page.locator("#stop-31 .go a")).to_be_in_viewport()
    expect(page.locator("#stop-30 .detail").first).to_be_hidden()
    expect(show(town_day(39)).locator("#count")).to_have_text("0 of 38 done")


def test_a_plan_for_the_rest_of_the_day_marks_what_changed(show, tmp_path):
    plan = two_trips()
    with pytest.warns(UserWarning, match="'Clinic 2' can no longer be served"):
        again = tdtsp.replan(plan.instance, plan, now="08:20", after="School 1", keep_within=5)
    page = show(again)
    page.screenshot(path=tmp_path / "page.png")
    header = page.inner_text("header")
    assert "Planned again at 08:20, after School 1." in header
    assert "Leaves out 1 required stop: Clinic 2." in header
    expect(page.locator("#stop-1 .load")).to_have_text(
        ["4 on board", "Stays on board: 4 for Clinic 2"]
    )
    expect(page.locator("#stop-2 .load").first).to_have_text("Unload 4; load 4")
    expect(page.locator("#stop-3 .change")).to_contain_text("later than promised")
    assert sorted(page.locator(".marker text").all_text_contents()) == ["0", "1", "2", "3"]
