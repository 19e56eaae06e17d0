"""Every case of the public payloads.jsonl, through `wearplan decode` and through a real broker."""

import json
from datetime import datetime

import pytest

from arrivals import caught_up, stored
from harness import data_file

ifm = "$.data.payload['/iolinkmaster/port[{}]/iolinkdevice/pdin']".format
IFM = dict(each=ifm(3), when="@.code == 200", value="@.data", hex="int16 at 0", scale=0.1)
SHELLY = dict(value="$.params['em:0'].total_act_power", time="$.params.ts")
TASMOTA = dict(time="$.Time", timezone="Europe/Berlin")
VIBRATION = dict(format="sparkplug", when="@.name == 'Spindle/Vib'")

# What each case's `select` says, as the keys of a [source].
MAPPINGS = {
    "ifm-pdin-hex-signed": IFM,
    "ifm-pdin-invalid": IFM,
    "balluff-bcm-raw-float32": dict(value=ifm(1) + ".data", hex="float32 at 4"),
    "balluff-cmtk-keys-with-spaces": dict(value="$.data.items['Vibration Velocity RMS v-RMS X']",
                                          time="$.timestamp"),
    "ncd-vibration": dict(when="@.addr == '00:00:00:00:aa:bb:cc:01'", time="@.received",
                          value="@.sensor_data.x_velocity_mm_sec"),
    "shelly-gen1-watt-minutes": dict(format="number", scale="1/60"),
    "shelly-pro3em-notify": SHELLY,
    "shelly-pro3em-other-component": SHELLY,
    "tasmota-local-time-array": dict(TASMOTA, value="$.ENERGY.Power[1]"),
    "tasmota-1970-clock": dict(TASMOTA, value="$.ENERGY.Power"),
    "bare-nan-beside-good-value": dict(TASMOTA, value="$['DHT11','DS18B20'].Temperature"),
    "null-value": dict(TASMOTA, value="$.DHT11.Temperature"),
    "retained-stale": dict(value="$.temperature"),
    "kepware-array-quality": dict(each="$.values[*]", value="@.v", time="@.t",
                                  when="@.id == 'Line2.Mill4.SpindleTemp' && @.q == true"),
    "telegraf-batch-epoch-s": dict(each="$.metrics[?@.tags.machine == 'mill4']",
                                   value="@.fields.vib_rms", time="@.timestamp"),
    "influx-lines-epoch-ns": dict(format="influx", value="@.fields.power_w",
                                  when="@.measurement == 'meter' && @.tags.machine == 'mill 4'"),
    "umh-time-series": dict(value="$.value", time="$.timestamp_ms"),
    "mtconnect-sample-unavailable": dict(
        each="$.MTConnectStreams.Streams.DeviceStream[*].ComponentStream[*].Samples.Temperature[*]",
        when="@.dataItemId == 'sp_temp'", value="@.value", time="@.timestamp"),
    "opcua-pubsub-bad": dict(each="$.Messages[*].Payload.SpindleVib", value="@.Value",
                             when="!(@.StatusCode.Code >= 2147483648)", time="@.SourceTimestamp"),
    "chirpstack-uplink": dict(value="$.object.vib_rms", time="$.time"),
    "neuron-tags-error": dict(value="$.tags[?@.name == 'oil_temp'].value", time="$.timestamp"),
    "sparkplug-nbirth": VIBRATION,
    "sparkplug-negative-int16": dict(format="sparkplug", when="@.name == 'Chiller/Temp'"),
    "sparkplug-historical-null-quality": VIBRATION,
    "sparkplug-data-without-birth": dict(format="sparkplug"),
    "banner-dxm-register": dict(format="sparkplug", when="@.name == 'Z_Vel_RMS'", scale=0.001),
    "decimal-comma": dict(format="number"),
    "trailing-nul": dict(value="$.temp"),
    "utf8-bom": dict(value="$.temp"),
    "top-level-array-out-of-order": dict(each="$[*]", value="@.values.vib", time="@.ts"),
    "probe-error-sentinel": dict(format="number", min=-40, max=150),
}


@pytest.fixture
def cases():
    rows = map(json.loads, data_file("payloads.jsonl").read_text().splitlines())
    return {case["name"]: case for case in rows}


def payload(case):
    text = case["payload"]
    return bytes.fromhex(text) if case.get("payload_encoding") == "hex" else text.encode()


def earlier(cases, case):
    before = cases.get(case.get("after"))
    return earlier(cases, before) + [before] if before else []


def source(case):
    keys = MAPPINGS[case["name"]]
    return {"source case": dict(keys, topic=case["topic"], machine="mill1", signal=case["name"])}


def instant(text):
    return text and datetime.fromisoformat(text.replace("Z", "+00:00"))


def expected(case):
    """The readings, and the number of rejections."""
    if isinstance(case["expect"], str):
        return [], int(case["expect"].startswith("rejected"))
    return [(instant(row["time"]), row["value"]) for row in case["expect"]], 0


def test_each_case_decodes_as_expected(cases, make_line, make_broker):
    assert cases.keys() == MAPPINGS.keys()
    for name, case in cases.items():
        line = make_line(make_broker(), name).configure(source(case))
        flags = ["--retained"] if case.get("retain") else []
        for before in earlier(cases, case):
            (line.folder / before["name"]).write_bytes(payload(before))
            flags += ["--after", f"{before['topic']}={line.folder / before['name']}"]
        done = line.cli("decode", case["topic"], "--json", *flags, input=payload(case), text=False)
        readings = [(instant(row["time"]), row["value"]) for row in json.loads(done.stdout)]
        assert (readings, done.stderr.count(b"rejected: ")) == expected(case), name
        assert readings or done.stderr, f"{name} yields nothing, and does not say why"


def test_the_daemon_stores_each_case_as_expected(cases, line):
    line.start()
    gateway = line.broker.client()
    commands = line.broker.client().subscribe("spBv1.0/north/NCMD/+")
    for name, case in cases.items():
        before = caught_up(line, gateway)["readings"]["rejected"]
        if case.get("retain"):
            gateway.publish(case["topic"], payload(case), retain=True)
        line.sections.pop("source case", None)
        line.configure(source(case)).ask("reload")
        line.wait_status(lambda status: status["broker"] == "connected")
        for sent in earlier(cases, case):
            gateway.publish(sent["topic"], payload(sent))
        caught_up(line, gateway)
        old = stored(line, "mill1", name)
        if not case.get("retain"):
            gateway.publish(case["topic"], payload(case))

        readings, rejections = expected(case)
        assert caught_up(line, gateway)["readings"]["rejected"] - before == rejections, name
        timed = all(time for time, _ in readings)
        new = [(instant(time) if timed else None, value)
               for time, value in stored(line, "mill1", name) if (time, value) not in old]
        assert new == sorted(readings), name
    commands.wait_for("spBv1.0/north/NCMD/edge9")
