"""Reports in a real browser: no error, no request, and nothing wider than the screen."""

import re
import shutil

import pytest
from playwright.sync_api import sync_playwright

HOSTILE = "--set=name='</title><img src=x onerror=alert(1)>'"
DAYS = "--vary=transfer.time_of_flight_days="
COMMANDS = {
    "solve": ["solve", "earth-dionysus", HOSTILE],
    "spiral": ["solve", "gto-geo-spiral", "--set=spacecraft.thrust_mn=340", "--set=transfer.time_of_flight_days=36"],
    "dated": ["solve", "leo-shell"],
    "front": ["sweep", "earth-mars", f"{DAYS}300..400:5"],
    "porkchop": ["sweep", "earth-mars-2033", "--vary=departure.epoch=2032-09-01..2033-05-01:3", f"{DAYS}600..900:3"],
    "validation": ["validate", "earth-mars"],
    "benchmark": ["bench", "trust-region", "earth-mars", HOSTILE],
}


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_report_stands_alone(ionarc, tmp_path, browser, kind):
    ionarc(*COMMANDS[kind], "--out", ".")
    address = (tmp_path / "report.html").as_uri()
    for width in (1280, 360):
        page, faults, requests = browser.new_page(viewport={"width": width, "height": 800}), [], []
        page.on("console", lambda message, faults=faults: faults.append(message.text))
        page.on("pageerror", lambda error, faults=faults: faults.append(str(error)))
        page.on("request", lambda request, requests=requests: requests.append(request.url))
        page.goto(address)
        assert page.locator("svg").count() > 0
        assert page.locator("img").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        if COMMANDS[kind][0] == "solve":
            before = page.evaluate("view.toDataURL()")
            page.locator("#view").press("ArrowLeft")
            assert page.evaluate("view.toDataURL()") != before
        if kind == "porkchop":
            tile = page.locator(".tooltips path").nth(4)
            tile.hover()
            assert "departure date: 2032-12-31 UTC\ntime of flight (days): 750\nstatus" in tile.text_content()
            assert page.evaluate("getComputedStyle(document.querySelector('.tooltips :hover')).stroke") != "none"
        # No date is broken across lines.
        dates = page.locator("dd, td").filter(has_text=re.compile(r"^\d{4}-\d\d-\d\dT"))
        assert all(date.bounding_box()["height"] < 35 for date in dates.all())
        assert page.evaluate("[...document.querySelectorAll('.date')].every(own => own.getClientRects().length == 1)")
        assert kind != "dated" or page.locator(".date").count() >= 3
        assert (faults, requests) == ([], [address])
        page.close()
