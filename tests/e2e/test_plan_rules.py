"""The shop's rules in the daemon, and when it plans again. The readings say what time it is."""

from configparser import ConfigParser
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from harness import SOURCE, at

HEADER = "machine,part,group,price,repair_cost,expected_life,work_hours,lead_time\n"
DAY = 24


class Shop:
    """A line that starts at `hour`, counted from midnight before Monday 2026-01-05 in UTC."""

    def __init__(self, line, hour):
        self.line, self.sent = line.start(), 0
        self.read(hour)

    def read(self, *hours, vibration=lambda hour: 2):
        """One reading at a time, as a plant gives them. Gives the schedule after the last."""
        for hour in hours:
            self.line.send("readings/mill", {"time": at(hour), "vibration": vibration(hour)})
            self.sent += 1
            self.line.wait_counted(self.sent)
        return self.schedule

    def tell(self, *arguments):
        self.line.cli(*arguments)
        self.line.wait_idle()
        return self.schedule

    def restart(self):
        self.line.kill()
        self.line.start()
        self.sent = 0

    @property
    def schedule(self):
        return self.line.json("schedule")

    def task(self, part):
        return next(task for task in self.schedule["tasks"] if task["part"] == part)


@pytest.fixture
def open_shop(make_line, broker):
    def make(rows, hour=8, zone="UTC", sections=None, **plan):
        line = make_line(broker, parts=HEADER + "".join(f"mill,{row}\n" for row in rows))
        line.configure({"group spindle": {"setup_cost": 1000}, **(sections or {})},
                       line={"clock": "readings", "timezone": zone}, plan=plan)
        return Shop(line, hour)
    return make


def time_of(text):
    return datetime.fromisoformat(text.replace("Z", "+00:00"))


def warning(schedule, part):
    return " ".join(text for text in schedule["warnings"] if text.startswith(f"mill/{part}: "))


# The clocks change on Sunday 29 March in Paris, and on Sunday 5 April in Auckland.
@pytest.mark.parametrize("zone, day", [("Europe/Paris", 77), ("Pacific/Auckland", 84)])
def test_tasks_start_at_local_midnight_on_open_days_across_daylight_saving(open_shop, zone, day):
    shop = open_shop([f"p{i},,100,,{200 + 60 * i}h,," for i in range(30)], day * DAY, zone,
                     closed="sat, sun, 2026-04-07..2026-04-08")
    tasks = shop.schedule["tasks"]
    today = time_of(at(day * DAY)).astimezone(ZoneInfo(zone)).date()
    starts = [time_of(task["start"]).astimezone(ZoneInfo(zone)) for task in tasks]
    assert len(tasks) == 30 and len({start.utcoffset() for start in starts}) == 2
    for task, start in zip(tasks, starts):
        assert (start.hour, start.minute) == (0, 0) and start.weekday() < 5
        assert start.date() == today + timedelta(task["period"])
        assert start.strftime("%m-%d") not in ("04-07", "04-08")


def test_it_is_the_lines_own_day_that_is_closed(open_shop):
    # Friday noon in UTC is Saturday in Auckland.
    shop = open_shop(["belt,,100,,2000h,,"], 4 * DAY + 12, "Pacific/Auckland", closed="sat, sun")
    schedule = shop.tell("record", "mill/belt", "failed")
    assert shop.task("belt")["start"] == "2026-01-11T11:00:00Z"
    assert "closed" in warning(schedule, "belt")


def test_a_stop_is_shared_as_far_as_the_crew_allows(open_shop):
    shop = open_shop([f"p{i},spindle,100,,{900 + 20 * i}h,3," for i in range(4)])
    assert [len(stop["parts"]) for stop in shop.schedule["stops"]] == [4]
    assert (shop.schedule["cost"]["setup"], shop.schedule["cost"]["setup_saving"]) == (1000, 3000)
    shop.line.configure(plan={"crew_hours": 7})
    schedule = shop.tell("reload")
    assert [stop["work_hours"] for stop in schedule["stops"]] == [6, 6]
    assert (schedule["cost"]["setup"], schedule["warnings"]) == (2000, [])


def test_too_little_crew_drops_no_part_silently(open_shop):
    shop = open_shop([f"p{i},,100,,9000h,4," for i in range(3)], crew_hours=5, horizon=2)
    for i in range(3):
        schedule = shop.tell("record", f"mill/p{i}", "failed")
    assert [task["period"] for task in schedule["tasks"]] == [0, 1]
    assert "crew" in warning(schedule, schedule["tasks"][1]["part"])
    assert "left over" in warning(schedule, schedule["later"][0]["part"])


def test_a_task_waits_for_its_spare_and_then_keeps_its_date(open_shop):
    shop = open_shop(["bearing,,900,,9000h,,5d", "pump,,900,100,9000h,,5d"], closed="sat, sun")
    shop.tell("record", "mill/bearing", "failed")
    schedule = shop.tell("record", "mill/pump", "failed")
    assert "lead time" in warning(schedule, "bearing")
    assert (shop.task("pump")["period"], shop.task("pump")["action"]) == (0, "repair")
    for day in range(1, 8):
        assert shop.task("bearing")["start"] == at(7 * DAY)
        shop.read(day * DAY + 8)
        if day == 3:
            shop.restart()
    assert shop.task("bearing")["period"] == 0


def test_a_pin_outlasts_a_kill_and_ends_with_unpin_or_the_work(open_shop):
    shop = open_shop(["belt,,100,,1000h,,"], closed="sat, sun")
    free = shop.task("belt")["start"]
    schedule = shop.tell("pin", "mill/belt", "2026-01-10")
    assert "closed" in warning(schedule, "belt")
    shop.restart()
    assert shop.read(DAY + 8)["revision"] > schedule["revision"]
    assert (shop.task("belt")["start"], shop.task("belt")["pinned"]) == (at(5 * DAY), True)
    assert "has passed" in shop.line.cli("pin", "mill/belt", "2026-01-05", status=2).stderr

    assert shop.tell("unpin", "mill/belt")["warnings"] == []
    assert abs(time_of(shop.task("belt")["start"]) - time_of(free)) <= timedelta(3)
    schedule = shop.tell("pin", "mill/belt", "2026-04-01")
    assert "after its predicted failure" in warning(schedule, "belt")
    shop.tell("record", "mill/belt", "renewed")
    assert not shop.task("belt")["pinned"]


def test_each_repair_restores_less_until_renewal_wins(open_shop):
    shop = open_shop(["pump,,1000,560,1000h,,"], sections={"type pump": {"signals": "none"}})
    seen = []
    for cycle in range(1, 5):
        seen.append((shop.task("pump")["action"], round(shop.schedule["cost"]["repair"]),
                     round(shop.line.json("parts")[0]["age_hours"])))
        shop.read(8 + 1000 * cycle)
        shop.tell("record", "mill/pump", "repaired" if seen[-1][0] == "repair" else "renewed")
    assert seen == [("repair", 700, 0), ("repair", 875, 200), ("renew", 0, 360), ("repair", 700, 0)]


@pytest.mark.parametrize("objective, rule", [
    ("risk", "overdue"), ("cash", "before its window"), ("paper", "before its window")])
def test_a_part_past_its_limit_is_planned_at_once_with_a_warning(open_shop, objective, rule):
    shop = open_shop(["bearing,spindle,900,,2000h,,", "belt,spindle,90,,1500h,,"],
                     objective=objective, sections={"type bearing": {"limit": "vibration 7.1"}})
    assert shop.task("bearing")["period"] > 10
    schedule = shop.read(*range(9, 20), vibration=lambda hour: 8 + hour % 3 / 10)
    assert shop.task("bearing")["period"] == 0 and rule in warning(schedule, "bearing")
    assert shop.task("belt")["period"] > 10


def test_the_example_line_starts_with_a_schedule_that_a_shop_could_follow(make_line, broker):
    example = ConfigParser(inline_comment_prefixes=";", interpolation=None)
    example.read(SOURCE / "conf/wearplan.conf")
    line = make_line(broker, parts=(SOURCE / "conf/parts.csv").read_text().replace("mill1", "mill"))
    sections = {name.replace("mill1", "mill"): dict(example[name]) for name in example.sections()
                if name not in ("line", "mqtt", "http")}
    line.configure(sections, line={"clock": "readings"})
    schedule = Shop(line, 8).schedule
    periods, cost = [task["period"] for task in schedule["tasks"]], schedule["cost"]
    assert schedule["warnings"] == [] and min(periods) > 10 and len(set(periods)) <= 5
    assert periods.count(schedule["horizon"] - 1) <= 2
    assert cost["lost_life"] < cost["total"] / 2


def test_a_risk_that_does_not_come_about_is_priced_lower_across_restarts(open_shop):
    shop = open_shop([f"p{i},,100,,1000h,," for i in range(20)])

    def discount():
        return [text for text in shop.line.json("explain", "mill/p0")["why"] if "foretold" in text]

    assert discount() == []
    shop.read(*range(DAY, 20 * DAY, DAY))
    before = discount()
    shop.restart()
    assert discount() == before != []


def test_explain_prices_a_period_sooner_and_later_and_history_shows_the_move(open_shop):
    shop = open_shop(["bearing,spindle,900,,1000h,,", "belt,spindle,90,,1100h,,"], objective="cash")
    task, total = shop.task("belt"), shop.schedule["cost"]["total"]
    explained = shop.line.json("explain", "mill/belt")
    assert explained["task"] == task
    assert explained["shares"] == [{"part": "bearing", "groups": ["spindle"]}]
    assert "shares its stop with 1 other part" in shop.line.cli("explain", "mill/belt").stdout

    shop.tell("pin", "mill/bearing", task["start"][:10])
    for side, step in ("sooner", -1), ("later", 1):
        assert explained[side]["period"] == task["period"] + step
        before = shop.task("belt")["start"]
        moved = shop.tell("pin", "mill/belt", explained[side]["start"][:10])
        extra = moved["cost"]["total"] - total
        assert extra == pytest.approx(explained[side]["extra_cost"], abs=0.02)
        newest = shop.line.json("history")[0]
        assert newest["reason"] == f"mill/belt: pinned to {explained[side]['start'][:10]}"
        assert [(move["part"], move["from"], move["to"]) for move in newest["moved"]] == [
            ("belt", before, explained[side]["start"])]


def test_it_plans_again_for_a_period_a_moved_date_or_an_event_and_not_for_steady_wear(open_shop):
    shop = open_shop(["bearing,,900,,2000h,,"], hour=0, period="1w", horizon=20,
                     sections={"type bearing": {"limit": "vibration 7.1"}})

    def reasons():
        return [each["reason"] for each in reversed(shop.line.json("history", "-n", 100))]

    def vibration(hour):
        return 2 + hour % 3 / 100 + max(hour - 200, 0) * 0.04

    shop.read(*range(4, 200, 4), vibration=vibration)
    assert reasons() == ["first schedule", "a new period began"]
    planned = shop.task("bearing")["start"]
    shop.read(*range(200, 300, 4), vibration=vibration)
    assert reasons()[2].startswith("mill/bearing: failure expected")
    assert reasons()[2].endswith(" sooner") and shop.task("bearing")["start"] < planned
    shop.tell("record", "mill/bearing", "renewed")
    assert "mill/bearing: renewed" in reasons()[-2:]


def test_a_solver_out_of_time_raises_an_alert_and_still_gives_a_schedule(open_shop):
    rows = [f"p{i},spindle,{100 + 37 * i},,{600 + 11 * i}h,{1 + i % 3}," for i in range(120)]
    shop = open_shop(rows, crew_hours=9, time_limit="0.001s", horizon=400)
    assert (shop.schedule["status"], len(shop.schedule["tasks"])) == ("feasible", 120)
    assert max(stop["work_hours"] for stop in shop.schedule["stops"]) <= 9
    alerts = shop.line.json("status")["alerts"]
    assert [alert["kind"] for alert in alerts] == ["solver"] and "out of time" in alerts[0]["text"]

    subscriber = shop.line.watch("alerts")
    shop.line.configure(plan={"time_limit": "2m", "crew_hours": None})
    assert shop.tell("reload")["status"] == "optimal"
    subscriber.wait_for("alerts", lambda a: (a["kind"], a["state"]) == ("solver", "cleared"))
