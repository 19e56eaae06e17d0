"""Three lines, each with a broker of its own, bridged to the plant's as conf/ says."""

import json

from brokers import login, shipped, shipped_broker
from harness import run, wait_until

NAMES = ("line1", "line2", "line3")


def test_a_line_plans_on_while_cut_off_and_the_plant_catches_up(
        make_broker, make_line, make_relay, certificates):
    plant = shipped_broker(make_broker("plant"), certificates, {name: name for name in NAMES},
                           "mosquitto-plant.acl").start()
    lines, links = {}, {}
    for name in NAMES:
        links[name] = make_relay(plant.tls_port)
        broker = shipped_broker(make_broker(f"{name}-broker"), certificates)
        broker.config += shipped("mosquitto-bridge.conf", {
            "line1": name, "change-me": name, "/etc/mosquitto/certs": certificates,
            "plant-broker.example:8883": f"127.0.0.1:{links[name].port}",
            "restart_timeout 5": "restart_timeout 1"})
        lines[name] = make_line(broker.start(), name)
        (lines[name].folder / "password").write_text("wearplan")
        lines[name].configure(mqtt={"username": "wearplan", "password_file": "password"}).start()
    view = plant.client("wearplan/", prepare=login("hmi")).subscribe("#")
    office = plant.client("wearplan/", prepare=login("maintenance"))

    def wait_in_step(name):
        wait_until(lambda: view.latest(f"{name}/schedule") == lines[name].json("schedule")
                   and view.latest(f"{name}/bridge") == 1, f"the plant's view of {name}")

    for name in NAMES:
        wait_in_step(name)
        view.wait_for(f"{name}/status", lambda status: status["state"] == "online")

    links["line2"].cut = True
    wait_until(lambda: view.latest("line2/bridge") == 0, "the plant to see the cut")
    cut_off, last_seen = lines["line2"], view.latest("line2/schedule")
    cut_off.broker.client(cut_off.root, prepare=login("sensors")).publish("readings/mill1/x", 1)
    cut_off.cli("record", "mill1/belt", "failed")
    local = cut_off.broker.client(cut_off.root, prepare=login("hmi")).subscribe("schedule")
    local.wait_for("schedule", lambda schedule: schedule["revision"] > last_seen["revision"])
    for name in ("line2", "line3"):
        office.publish(f"{name}/events/mill2", {"id": "wo-1", "part": "pump", "event": "failed"})
    view.wait_for("line3/rul/mill2/pump", lambda rul: rul["method"] == "failed")
    assert view.latest("line2/schedule") == last_seen

    links["line2"].cut = False
    view.wait_for("line2/alerts", lambda alert: alert["part"] == "belt")
    for part in ("mill1/belt", "mill2/pump"):
        view.wait_for(f"line2/rul/{part}", lambda rul: rul["method"] == "failed")
    for name in NAMES:
        wait_in_step(name)
    assert lines["line1"].ask("status")["events"]["stored"] == 0
    assert view.all("+/readings/#") == []

    # A line speaks for itself alone, and an HMI for nobody.
    plant.client("wearplan/", prepare=login("line1")).publish("line3/spares", "forged")
    view.publish("hmi/spares", "forged")
    office.publish("line1/events/last", "mark")
    view.wait_for("line1/events/last")
    assert "forged" not in view.all("#")

    (lines["line1"].folder / "password").write_text("hmi")
    desk = lines["line1"].configure(mqtt={"port": plant.port, "username": "hmi"}).config_path
    fleet = json.loads(run("wearplan", "-c", desk, "fleet", "--json").stdout)
    assert [entry["line"] for entry in fleet] == list(NAMES)
