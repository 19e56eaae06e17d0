"""The page in a real Chromium. With WEARPLAN_SCREENSHOTS=FOLDER, it leaves what it saw there."""

import base64
import os
import re
import shutil
from pathlib import Path

import pytest

from harness import BUILD, SOURCE, at, run, wait_until
from scenes import ODD_MACHINE, ODD_PARTS, odd_parts_list, start_scene

webdriver = pytest.importorskip("selenium.webdriver")
pytestmark = [
    pytest.mark.once,
    pytest.mark.skipif(not shutil.which("chromedriver"), reason="chromium-driver is not installed"),
]

PANEL, WALL = (1024, 600), (1920, 1080)


class Page:
    def __init__(self, driver):
        self.driver = driver

    def open(self, line, size=PANEL):
        return self.visit(line.ask("status")["http"], size)

    def visit(self, address, size):
        self.driver.get("about:blank")
        self.errors()
        self.resize(size)
        self.driver.get(address)
        self.wait_for("#state", "")
        return self

    def resize(self, size):
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", {
            "width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False})

    def each(self, selector, expression="node.innerText"):
        return self.driver.execute_script(
            f"return [...document.querySelectorAll(arguments[0])].map((node) => {expression})",
            selector)

    def text(self, selector):
        return " ".join(" ".join(self.each(selector)).split())

    def wait_for(self, selector, text):
        wait_until(lambda: self.each(selector) and text in self.text(selector), f"{text!r}")

    def click(self, selector, text=""):
        [target, *_] = [node for node in self.driver.find_elements("css selector", selector)
                        if text in node.text]
        target.click()

    def in_view(self, selector):
        """Whether there are such elements, and all can be seen without scrolling."""
        seen = self.each(selector, """{
            const box = node.getBoundingClientRect();
            return node.contains(document.elementFromPoint(box.x + box.width / 2, box.bottom - 3));
        }""")
        return bool(seen) and all(seen)

    def errors(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def keep(self, name, content=None):
        if folder := os.environ.get("WEARPLAN_SCREENSHOTS"):
            Path(folder, name).write_bytes(content or self.driver.get_screenshot_as_png())


@pytest.fixture(scope="module")
def page():
    options = webdriver.ChromeOptions()
    for flag in ("--headless=new", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage",
                 "--disable-background-networking", "--no-proxy-server",
                 "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(service=service, options=options) as driver:
        driver.execute_cdp_cmd("Emulation.setTimezoneOverride", {"timezoneId": "America/Denver"})
        yield Page(driver)


def example_mills(count):
    header, *rows = [row for row in (SOURCE / "conf/parts.csv").read_text().splitlines(True)
                     if not row.startswith("#")]
    return header + "".join(row.replace("mill1,", f"mill{number + 1},")
                            for number in range(count) for row in rows)


def test_the_page_follows_the_schedule_and_explains_a_part(line, page):
    line.configure({"type belt": {"limit": "vibration 7.1"}})
    start_scene(line)
    line.send("readings/mill1", [{"time": at(9 + hour), "vibration": 2 + hour % 3 / 10}
                                 for hour in range(12)])
    line.wait_counted(13)
    page.open(line)
    assert page.text("#state") == "Live"
    line.cli("pin", "mill1/belt", "2026-01-14")
    page.wait_for("#next", "Next stop in 9 days Wed 14 Jan mill1")
    assert "Renew belt" in page.text("#next")
    assert re.search(r"mill1/belt \d+ days sooner", page.text("#revision"))
    assert page.each(".shift.sooner") and len(page.each(".rows .closed")) == 13
    assert len(page.each(".lane .interval")) == 3
    total = line.json("schedule")["cost"]["total"]
    assert int(re.sub(r"\D", "", page.text("#cost .total"))) == pytest.approx(total, abs=0.5)

    page.click("#next a.entry", "belt")
    for sentence in line.json("explain", "mill1/belt")["why"]:
        page.wait_for("#detail", sentence)
    page.wait_for("#detail", "limit 7.1")
    assert len(page.each("#detail path.line")) == 2
    page.keep("part.png")
    page.click("#detail .close")
    page.click("#revision .more")
    page.wait_for("#detail", "Revision 1 ")

    line.cli("record", "mill2/pump", "failed")
    page.wait_for("#next", "due now Mon 5 Jan mill2")
    page.wait_for("#alerts", "pump")
    origin = line.ask("status")["http"]
    loaded = page.driver.execute_script("return performance.getEntriesByType('resource')")
    assert loaded and all(entry["name"].startswith(origin) for entry in loaded)
    assert page.errors() == []


def test_the_page_of_the_running_demo_updates_by_itself(page):
    told = run(SOURCE / "tools/demo", "--keep", "--for", "8w", "--seconds", 0,
               env={**os.environ, "WEARPLAN_BIN": str(BUILD / "bin")}).stdout
    try:
        page.visit(re.search(r"http://\S+/", told)[0], PANEL)
        first = page.text("#revision h2").split()[1]
        wait_until(lambda: page.text("#revision h2").split()[1] != first, "another revision")
        assert len(page.each(".part")) == 18 and page.errors() == []
    finally:
        run(Path("/bin/bash"), "-c", told.splitlines()[-1])


def test_the_page_says_when_it_cannot_be_trusted(line, broker, page):
    start_scene(line)
    line.configure(http={"listen": line.ask("status")["http"].split("/")[2]})
    page.open(line)
    broker.stop()
    page.wait_for("#banner", "No broker")
    line.kill()
    page.wait_for("#banner", "No contact with the daemon since")
    assert page.text("#state") == "Out of date" and page.in_view("#banner p, #next .when")
    assert "OUT OF DATE" in page.each("#sheet", "node.textContent")[0]
    page.keep("out-of-date.png")
    broker.start()
    line.start()
    page.wait_for("#state", "Live")
    assert page.text("#banner") == ""

    line.send("readings/mill1", [{"time": at(9 + minute / 60), "vibration": 2 + minute % 7 / 10}
                                 for minute in range(60)])
    line.send("readings/mill2", [{"time": at(hour), "vibration": 2 + hour % 3 / 10}
                                 for hour in range(10, 60)])
    page.wait_for("#banner", "The signals of 2 of 3 parts are silent")
    assert page.each(".part .flag") == ["stale", "stale"]
    page.keep("stale.png")


@pytest.mark.parametrize("mills", [1, 10])
def test_the_whole_line_fits_a_panel_and_a_wall(make_line, broker, page, mills):
    start_scene(line := make_line(broker, parts=example_mills(mills)))
    for size in (PANEL, WALL):
        page.open(line, size)
        assert page.in_view("#next .when, #next .where, #revision h2, #cost dd, .legend")
        assert page.each("html", "[node.scrollWidth, node.scrollHeight]") == [list(size)]
        assert len(page.each(".head")) == mills and page.in_view(".head .name, .part .name")
        assert len(page.each(".part")) == (0 if (mills, size) == (10, PANEL) else 24)
        page.keep(f"{24 * mills}-parts-{size[0]}.png")
    page.click(".switch a", "Groups")
    wait_until(lambda: len(page.each(".folded")) == 5 * mills, "a row a group")
    page.click(".head .name", f"mill{mills}")
    wait_until(lambda: len(page.each(".part")) == 24, "a machine's parts")
    page.click(".switch a", "Parts")
    wait_until(lambda: len(page.each(".part")) == 24 * mills, "a row a part")
    assert page.errors() == []


def test_odd_names_stay_text_and_a_stop_prints_as_a_work_sheet(make_line, broker, page):
    line = start_scene(make_line(broker, parts=odd_parts_list()), ODD_MACHINE)
    for part in ODD_PARTS:
        line.cli("pin", f"{ODD_MACHINE}/{part}", "2026-01-14")
    line.cli("record", f"{ODD_MACHINE}/{ODD_PARTS[0]}", "failed")
    page.open(line)
    page.keep("odd-names.png")
    for part in ODD_PARTS:
        page.click("a.part", part[:8])
        page.wait_for("#detail", "Why")
        assert page.text("#detail h2") == f"{ODD_MACHINE}/{part}"
        page.click("#detail .close")
        page.wait_for("#cost", "Expected cost")
    assert page.each("img") == [] and page.driver.title == "line1 · wearplan"

    page.click("#following a", "Wed 14 Jan")
    page.wait_for("#detail", "Print work sheet")
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    printed = page.text("body")
    page.driver.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert f"{ODD_MACHINE}, Wed 14 Jan 2026" in printed and "Timeline" not in printed
    assert all(f"Renew {part}" in printed for part in ODD_PARTS[1:]) and "Signature" in printed
    sheet = base64.b64decode(page.driver.execute_cdp_cmd("Page.printToPDF", {})["data"])
    assert len(re.findall(rb"/Type /Page\b", sheet)) == 1
    page.keep("work-sheet.pdf", sheet)
    assert page.errors() == []
