"""Brokers set up from the files in conf/, with only their paths and ports changed."""

import shutil
import subprocess

from harness import SOURCE

USERS = ("wearplan", "sensors", "inspection", "maintenance", "hmi")


def make_certificates(folder):
    def issue(name, subject, *options):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-days", "2",
                        "-subj", f"/CN={subject}", "-keyout", f"{name}.key", "-out", f"{name}.pem",
                        *options],
                       cwd=folder, check=True, capture_output=True)

    def signed_by(authority):
        return ["-CA", f"{authority}.pem", "-CAkey", f"{authority}.key",
                "-addext", "basicConstraints=CA:FALSE"]

    issue("ca", "test authority")
    issue("stranger-ca", "another authority")
    issue("broker", "broker", *signed_by("ca"), "-addext", "subjectAltName=IP:127.0.0.1")
    issue("wearplan", "wearplan", *signed_by("ca"))
    issue("stranger", "wearplan", *signed_by("stranger-ca"))
    return folder


def login(user):
    """For Broker.client's `prepare`. Unless told otherwise, a user's password is its name."""
    return lambda client: client.username_pw_set(user, user)


def shipped(name, replacements):
    text = (SOURCE / "conf" / name).read_text()
    for old, new in replacements.items():
        assert old in text
        text = text.replace(old, str(new))
    return text


def shipped_broker(broker, certificates, passwords=None, acl="mosquitto.acl"):
    """Gives a broker conf/mosquitto.conf, and a `tls_port` beside its plain one."""
    broker.tls_port = broker.another_port()
    shutil.copy(SOURCE / "conf" / acl, broker.folder / "wearplan.acl")
    file = broker.folder / "wearplan.passwords"
    file.write_text("".join(f"{user}:{password}\n" for user, password in
                            {**{user: user for user in USERS}, **(passwords or {})}.items()))
    subprocess.run(["mosquitto_passwd", "-U", file], check=True, capture_output=True)
    broker.config = f"persistence_location {broker.folder}/\n" + shipped("mosquitto.conf", {
        "listener 1883": f"listener {broker.port}",
        "listener 8883": f"listener {broker.tls_port} 127.0.0.1",
        "/etc/mosquitto/certs": certificates,
        "/etc/mosquitto": broker.folder})
    return broker
