"""Sparkplug B through a real broker, against an independent codec: npm's sparkplug-payload."""

import fcntl
import json
import random
import shutil
import struct
import subprocess

import pytest

from arrivals import caught_up, stored
from harness import BUILD, DEADLINE, EPOCH, wait_until

START = int(EPOCH.timestamp()) * 1000
SOURCE = {"topic": "spBv1.0/plant/DDATA/edge/+", "format": "sparkplug", "machine": "$.device"}

# Turns each payload of a JSON array into hex, and each hex string into a payload.
CODEC = """
const codec = require('sparkplug-payload').get('spBv1.0');
console.log(JSON.stringify(JSON.parse(require('fs').readFileSync(0)).map(item =>
    typeof item === 'string' ? codec.decodePayload(Buffer.from(item, 'hex'))
                             : Buffer.from(codec.encodePayload(item)).toString('hex'))));
"""


@pytest.fixture(scope="module")
def codec():
    if not (shutil.which("npm") and shutil.which("node")):
        pytest.skip("there is no npm to install sparkplug-payload")
    folder = BUILD / "sparkplug-peer"
    folder.mkdir(exist_ok=True)
    with open(folder / "installed", "a") as mark:
        fcntl.flock(mark, fcntl.LOCK_EX)
        if not (folder / "installed").read_text():
            done = subprocess.run(["npm", "install", "--prefix", folder, "--ignore-scripts",
                                   "--no-audit", "--fetch-retries=0", "--fetch-timeout=30000",
                                   "sparkplug-payload@1.0.3"], capture_output=True, text=True)
            if done.returncode:
                pytest.skip(f"npm could not install sparkplug-payload: {done.stderr[:200]}")
            mark.write("yes")

    def convert(*items):
        done = subprocess.run(["node", "-e", CODEC], cwd=folder, input=json.dumps(items), text=True,
                              capture_output=True, check=True, timeout=DEADLINE)
        return [bytes.fromhex(item) if isinstance(item, str) else item
                for item in json.loads(done.stdout)]
    return convert


def payload(seq, *metrics):
    return {"timestamp": START + 1000 * seq, "seq": seq % 256, "metrics": metrics}


def random_value(rng, kind):
    if kind in ("Float", "Double"):
        return rng.uniform(-1, 1) * 10 ** rng.randint(-8, 12)
    bits = min(int(kind.partition("Int")[2]), 49)  # what JSON's 15 digits carry
    low, high = (0, 2 ** bits - 1) if kind[0] == "U" else (-2 ** (bits - 1), 2 ** (bits - 1) - 1)
    return rng.choice([low, high, rng.randint(low, high)])


def test_values_of_every_type_arrive_as_they_were_encoded(codec, line):
    rng = random.Random(1)
    kinds = [f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)]
    sent = {kind: [random_value(rng, kind) for _ in range(300)]
            for kind in kinds + ["Float", "Double"]}
    node, birth, *data = codec(payload(0), *(
        payload(1 + i, *({"alias": alias, "type": kind, "value": sent[kind][i],
                          **({} if i else {"name": kind})} for alias, kind in enumerate(sent)))
        for i in range(300)))
    line.configure({"source edge": SOURCE}).start()
    edge = line.broker.client().subscribe("spBv1.0/plant/NCMD/#")
    edge.publish("spBv1.0/plant/NBIRTH/edge", node)
    edge.publish("spBv1.0/plant/DBIRTH/edge/mill1", birth)
    for message in data:
        edge.publish("spBv1.0/plant/DDATA/edge/mill1", message, wait=False)

    assert caught_up(line, edge)["readings"]["rejected"] == 0
    for kind, wanted in sent.items():
        got = [value for _, value in stored(line, "mill1", kind)]
        if kind == "Float":
            assert struct.pack("300f", *got) == struct.pack("300f", *wanted)
        else:
            assert got == (pytest.approx(wanted, rel=1e-14) if kind == "Double" else wanted), kind
    assert not edge.received and "missed" not in line.log


@pytest.mark.parametrize("rebirth", ["1h", "off"])
def test_data_without_a_birth_asks_for_one_once(codec, line, rebirth):
    def temperature(value, **name):
        return {"alias": 4, "type": "Int16", "value": value, **name}
    early, again, node, birth, data, after_gap, death = codec(
        payload(7, temperature(1)), payload(8, temperature(2)), payload(0),
        payload(1, temperature(-3, name="temperature")), payload(2, temperature(-4)),
        payload(5, temperature(-5)), {"metrics": [{"name": "bdSeq", "type": "UInt64", "value": 0}]})
    line.configure({"source edge": dict(SOURCE, rebirth=rebirth)}).start()
    requests = []
    edge = line.broker.client().subscribe("spBv1.0/plant/NCMD/edge").subscribe(line.root + "rul/#")
    edge.paho.message_callback_add("spBv1.0/#", lambda *event: requests.append(event[2]))

    for message in (early, again):
        edge.publish("spBv1.0/plant/DDATA/edge/mill1", message)
    if rebirth != "off":
        wait_until(lambda: requests, "a rebirth request")
        metric, = codec(requests[0].payload.hex())[0]["metrics"]
        assert (metric["name"], metric["value"]) == ("Node Control/Rebirth", True)
        assert (requests[0].qos, requests[0].retain) == (0, False)
    edge.publish("spBv1.0/plant/NBIRTH/edge", node)
    edge.publish("spBv1.0/plant/DBIRTH/edge/mill1", birth)
    caught_up(line, edge)
    line.ask("reload")
    for message in (data, after_gap):
        edge.publish("spBv1.0/plant/DDATA/edge/mill1", message)
    edge.publish("spBv1.0/plant/NDEATH/edge", death)
    edge.publish("spBv1.0/plant/DDATA/edge/mill1", early)

    # What the daemon publishes last comes after any request.
    edge.publish(line.root + "events/mill1", {"part": "belt", "event": "failed"})
    edge.wait_for(line.root + "rul/mill1/belt", lambda rul: rul["failed"])
    assert len(requests) == (rebirth != "off")
    assert [value for _, value in stored(line, "mill1", "temperature")] == [-3, -4, -5]
