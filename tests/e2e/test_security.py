"""Passwords, TLS, and the broker configuration in conf/, against a real mosquitto."""

import shutil

import pytest

from brokers import login, shipped_broker
from faults import NAME_IS_LOOPBACK
from harness import at, run

SECRET = "wearplan ;pass#word"


@pytest.fixture
def plant_broker(make_broker, certificates):
    return shipped_broker(make_broker(), certificates, {"wearplan": SECRET})


@pytest.fixture
def secured(make_line, plant_broker):
    """A line with the right password, not yet started; nor is its broker."""
    line = make_line(plant_broker)
    (line.folder / "password").write_text(SECRET + "\n")
    return line.configure(mqtt={"username": "wearplan", "password_file": "password"})


def use_tls(line, certificates, **more):
    line.configure(mqtt={"port": line.broker.tls_port, "ca_file": certificates / "ca.pem", **more})


def require_certificates(broker):
    broker.config = broker.config.replace("#require_", "require_").replace("#use_", "use_")


def assert_refused(line, cause, **options):
    line.broker.start()
    line.start(connected=False, **options)
    status = line.wait_status(lambda status: cause in status["broker_detail"], repr(cause))
    assert status["broker"] == "disconnected" and cause in line.log
    assert "New client connected" not in line.broker.log


def test_a_password_over_tls_shows_nowhere(secured, certificates):
    secured.broker.start()
    use_tls(secured, certificates)
    secured.start("--log-level", "debug")
    assert secured.ask("status")["broker_detail"] == "MQTT 5, TLS"
    outputs = [secured.cli(verb, *flag)
               for verb in ("status", "check") for flag in ([], ["--json"])]
    secured.stop()
    shown = secured.log + "".join(done.stdout + done.stderr for done in outputs)
    assert "pass#word" not in shown and b"pass#word" not in secured.database.read_bytes()


def test_a_password_from_a_systemd_credential(secured, tmp_path):
    (tmp_path / "mqtt").write_bytes(b"\xef\xbb\xbf" + SECRET.encode() + b"\r\n")
    secured.configure(mqtt={"password_file": None, "password_credential": "mqtt"})
    assert "LoadCredential=mqtt" in run("wearpland", "-c", secured.config_path, status=2).stderr
    secured.broker.start()
    secured.start(env={"CREDENTIALS_DIRECTORY": str(tmp_path)})


def test_a_wrong_password_is_refused_until_the_file_is_mended(secured):
    (secured.folder / "password").write_text("guess#word")
    assert_refused(secured, "refused the login")
    assert "guess#word" not in secured.log
    (secured.folder / "password").write_text(SECRET)
    secured.wait_status(lambda status: status["broker"] == "connected")


def test_no_login_is_refused(secured):
    assert_refused(secured.configure(mqtt={"username": None, "password_file": None}),
                   "refused the login")


@pytest.mark.parametrize("trusted", ["stranger-ca.pem", None], ids=["another", "the system's"])
def test_a_broker_that_another_authority_signed_is_refused(secured, certificates, trusted):
    use_tls(secured, certificates, tls="on", ca_file=trusted and certificates / trusted)
    assert_refused(secured, "certificate verify failed")


def test_a_broker_under_another_name_is_refused(secured, certificates, dials):
    dials.name_server = NAME_IS_LOOPBACK
    use_tls(secured, certificates, host="other.invalid")
    assert_refused(secured, "a name on the broker's certificate", env=dials.env)


@pytest.mark.parametrize("tls", [True, False])
def test_the_wrong_listener_is_named_as_the_cause(secured, certificates, tls):
    if tls:
        use_tls(secured, certificates, port=secured.broker.port)
    else:
        secured.configure(mqtt={"port": secured.broker.tls_port})
    assert_refused(secured, "listener")


@pytest.mark.parametrize("name", ["wearplan", "stranger", None])
def test_client_certificates(secured, certificates, name):
    require_certificates(secured.broker)
    use_tls(secured, certificates, username=None, password_file=None,
            cert_file=name and certificates / f"{name}.pem",
            key_file=name and certificates / f"{name}.key")
    if name != "wearplan":
        assert_refused(secured, "cert_file")
        return
    secured.broker.start()
    secured.start()
    sensor = secured.broker.client(secured.root, prepare=login("sensors"))
    for _ in range(1500):
        sensor.publish("readings/mill1", {"time": at(0), "vibration": 1}, wait=False)
    secured.wait_counted(1500)


def test_unusable_files_stop_the_start(secured, certificates):
    (secured.folder / "empty").write_text("\n")
    (secured.folder / "utf16").write_text(SECRET, encoding="utf-16")
    shutil.copy(certificates / "wearplan.pem", secured.folder / "cert")
    for keys, complaint in [({"password_file": "empty"}, "no password"),
                            ({"password_file": "utf16"}, "save it as UTF-8"),
                            ({"password_file": "password", "ca_file": "password"}, "ca_file"),
                            ({"ca_file": "cert", "cert_file": "cert", "key_file": "cert"},
                             "no PRIVATE KEY")]:
        refusal = run("wearpland", "-c", secured.configure(mqtt=keys).config_path, status=2).stderr
        assert complaint in refusal and "pass#word" not in refusal


def test_the_acl_gives_each_role_its_own_and_no_more(secured):
    broker, root = secured.broker.start(), secured.root
    secured.start()
    users = {user: broker.client(root, prepare=login(user)).subscribe("#")
             for user in ("sensors", "inspection", "maintenance", "hmi")}
    topics = ["readings/mill1", "readings/mill1/x", "events/mill1", "inspections/mill1", "status",
              "schedule", "schedule/mill1", "rul/mill1/belt", "alerts", "flat/revision", "spares"]
    for user, client in users.items():
        for topic in topics:
            client.publish(topic, f"from {user}")
    users["sensors"].publish("readings/mill1/vibration", 2)
    users["maintenance"].publish("events/mill1", {"part": "belt", "event": "failed"})

    hmi = users["hmi"]
    hmi.wait_for("rul/mill1/belt", lambda rul: rul["method"] == "failed")
    for topic in ("status", "schedule", "schedule/mill1", "alerts", "flat/revision", "spares"):
        hmi.wait_for(topic)
    assert [(payload, topic) for topic, payload in hmi.received if str(payload)[:4] == "from"] == [
        ("from sensors", "readings/mill1"), ("from sensors", "readings/mill1/x"),
        ("from inspection", "inspections/mill1"), ("from maintenance", "events/mill1")]
    assert users["sensors"].received == users["inspection"].received == []
    assert secured.ask("status")["readings"]["stored"] == 1
    assert "did not take" not in secured.log


def test_a_publication_that_the_acl_bars_is_logged(secured):
    acl = secured.broker.folder / "wearplan.acl"
    acl.write_text(acl.read_text().replace("topic write wearplan/+/rul/#\n", ""))
    secured.broker.start()
    secured.start().wait_for_log("did not take wearplan/line1/rul/mill1/")
    secured.broker.client(secured.root, prepare=login("hmi")).subscribe("#").wait_for("status")
