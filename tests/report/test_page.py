"""The plan's page, in a real browser with the network off."""

from datetime import datetime

from ums_nb import Instance, Schedule, write
from ums_nb.core.calendar import Calendar
from ums_nb.report.page import page_of

GATE = "<b>gate</b>"


def test_the_page_loads_offline_zooms_finds_and_keeps_names_as_text(tmp_path, browser):
    names = {"job_names": ["door", GATE, "</script>bed"], "machine_names": ["<img src=x>"]}
    calendar = Calendar(datetime(2027, 1, 4, 8), "h", "Mon-Fri 08:00-16:00")
    instance = Instance([4, 6, 2], [0, 1, 0], [1], [(5, 1)], due_dates=[9, 9, 20], calendar=calendar, unit="h", **names)
    write(Schedule(instance, [0, 0, 0], [0, 5, 11]), tmp_path / "plan.html")
    page = browser.new_context(offline=True, timezone_id="Asia/Tokyo").new_page()
    errors, requests = [], []
    page.on("pageerror", errors.append)
    page.on("console", errors.append)
    page.on("request", requests.append)
    page.goto((tmp_path / "plan.html").as_uri())
    assert page.inner_text("h1") == "Ends on Tue 2027-01-05 13:00, with 1 job late"
    assert page.locator("#key li").all_inner_texts() == ["job", "waiting", "hours off", "late"]

    whole = page.inner_text("#range")
    assert whole == "Mon 4 Jan 08:00 to Tue 5 Jan 13:00"
    page.click("#zoom-in")
    assert page.inner_text("#range") != whole
    page.press("#gantt", "0")
    assert page.inner_text("#range") == whole

    page.fill("#find", "gate")
    assert (page.inner_text("#found"), page.inner_text("#details strong")) == ("1 of 1", GATE)
    page.press("#gantt", "ArrowRight")
    assert page.inner_text("#details strong") == "</script>bed"
    page.hover("#gantt")
    assert page.inner_text("#tip strong") == GATE
    assert page.locator("b, img").count() == 0 and page.locator("td", has_text=GATE).count() == 1
    assert errors == [] and len(requests) == 1


def test_a_long_plan_says_what_the_page_leaves_out():
    jobs = 10_003
    page = page_of(Schedule(Instance([1] * jobs, speeds=[1]), [0] * jobs, range(jobs)))
    assert "leave out 3 later ones" in page and "j9999" in page and "j10000" not in page
