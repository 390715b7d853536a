"""The plan's page, in a real browser with the network off."""

import io
from datetime import datetime

import pypdf
import pytest
from matplotlib.colors import to_hex, to_rgba_array

from ums_nb import Instance, Schedule, write
from ums_nb.core.calendar import Calendar
from ums_nb.core.instance import Started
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
    assert page.locator("#key li").all_inner_texts()[-3:] == ["waiting", "hours off", "late"]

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
    assert page.locator("b, img").count() == 0 and page.locator(".machine td", has_text=GATE).count() == 1
    assert errors == [] and len(requests) == 1


def test_a_long_plan_says_what_the_page_leaves_out():
    jobs = 10_003
    page = page_of(Schedule(Instance([1] * jobs, speeds=[1]), [0] * jobs, range(jobs)))
    assert "leave out 3 later ones" in page and "j9999" in page and "j10000" not in page


DESKTOP, PHONE = {"width": 1280, "height": 800}, {"width": 375, "height": 667}
at_each_width = pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])


def busy_week(machines=20, jobs=120):
    """Each job takes 20 minutes after a set-up of 40. The first is late, and so is one that still runs."""
    calendar = Calendar(datetime(2027, 1, 4, 8), "h", "Mon-Fri 08:00-16:00")
    running = Started("WO-2026-9999", "idle", datetime(2027, 1, 1, 8), datetime(2027, 1, 4, 9), due=calendar.start)
    instance = Instance(
        [1 / 3] * jobs,
        speeds=[1] * (machines + 1),
        job_names=[f"WO-2027-{job:04}" for job in range(jobs)],
        machine_names=[*(f"press {machine}" for machine in range(machines)), "idle"],
        families=["red", *(f"F{job}" for job in range(1, jobs))],
        setups=[2 / 3] * jobs,
        due_dates=[0.5, 8, *[None] * (jobs - 2)],
        calendar=calendar,
        started=[running],
        carried={"Customer": ["Brill and Sons"] * jobs},
        warnings=["give --column family=HEADER"],
    )
    return Schedule(instance, [job % machines for job in range(jobs)], [job // machines + 2 / 3 for job in range(jobs)])


@pytest.fixture
def open_page(browser, tmp_path):
    def open_at(screen, schedule):
        write(schedule, tmp_path / "plan.html")
        page = browser.new_context(offline=True, viewport=screen).new_page()
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    return open_at


def is_on_screen(page, selector):
    box, screen = page.locator(selector).bounding_box(), page.viewport_size
    return 0 <= box["x"] <= screen["width"] - box["width"] and 0 <= box["y"] <= screen["height"] - box["height"] + 1


@at_each_width
def test_the_first_screen_says_when_it_ends_and_who_is_late_and_why(open_page, screen):
    page = open_page(screen, busy_week())
    assert page.inner_text("h1") == "Ends on Mon 2027-01-04 14:00, with 2 jobs late"
    assert "The last job to end is" in page.inner_text("header") and "--column" not in page.inner_text("header")
    assert is_on_screen(page, "#late tbody tr >> nth=0")
    late = page.inner_text("#late")
    assert "WO-2026-9999" in late and "It takes 20 min, after 40 min for set-ups" in late
    assert page.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    assert page.evaluate(
        "[...document.querySelectorAll('.machine .scrolls')].every(e => e.scrollWidth <= e.clientWidth)"
    )

    assert page.text_content("td[data-title='set-up from'] >> nth=0").endswith("08:00")
    assert page.text_content(".machine >> nth=1 >> td[data-title=due]") == "Mon 4 Jan 16:00"
    assert "0.333" not in page.inner_text("body")


@at_each_width
def test_details_open_on_the_screen_and_follow_the_selection(open_page, screen):
    page = open_page(screen, busy_week())
    for name in "WO-2027-0119", "WO-2026-9999":
        page.fill("#find", name)
        assert page.inner_text("#details strong") == name and is_on_screen(page, "#details")
    page.fill("#find", "brill")
    assert page.inner_text("#found") == "1 of 120"
    page.fill("#find", "nothing")
    assert page.is_hidden("#details")


@at_each_width
def test_the_chart_can_be_read_and_zooms_under_the_pointer(open_page, screen):
    page = open_page(screen, busy_week())
    label = "job => fitting(scratch, job, pixelOf(job.end) - pixelOf(job.start) - 5)"
    assert page.evaluate(f"({label})(plan.jobs[0])") == "0000"
    assert page.evaluate("ticks().length > 1 && ticks().every(time => time % 900 === 0)")
    red, green, blue = bytes.fromhex(page.evaluate("plan.jobs[0].colour")[1:])
    assert red > 2 * max(green, blue)

    page.locator("#gantt").scroll_into_view_if_needed()
    box = page.locator("#gantt").bounding_box()
    pixel, span = round(0.7 * box["width"]), page.evaluate("view.to - view.from")
    under_pointer = page.evaluate(f"positionAtPixel({pixel})")
    page.mouse.move(box["x"] + pixel, box["y"] + 40)
    page.keyboard.down("Control")
    page.mouse.wheel(0, -100)
    page.wait_for_function(f"() => view.to - view.from < {0.9 * span}")
    assert page.evaluate(f"positionAtPixel({pixel})") == pytest.approx(under_pointer, abs=span / 100)


def test_printing_keeps_every_row_and_every_lane(open_page):
    schedule = busy_week(machines=60, jobs=240)
    page = open_page(DESKTOP, schedule)
    text = "".join(sheet.extract_text() for sheet in pypdf.PdfReader(io.BytesIO(page.pdf())).pages)
    assert all(name in text for name in schedule.instance.job_names)
    assert page.locator("#paper > div").count() == 8  # Of eight lanes each.


def test_a_plot_and_a_page_colour_alike(open_page):
    schedule = busy_week(machines=2, jobs=4)
    bars = [*schedule.plot().patches, *schedule.plot().collections]
    plotted = {to_hex(colour) for bar in bars for colour in to_rgba_array(bar.get_facecolor())}
    assert set(open_page(DESKTOP, schedule).evaluate("plan.jobs.slice(0, 4).map(job => job.colour)")) <= plotted
