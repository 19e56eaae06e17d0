"""What a daemon has made of the messages that it was sent."""


def caught_up(line, client):
    """The status once all that `client` published has been dealt with, be it by doing nothing.

    The broker keeps a client's messages in order, so a last one that is counted tells.
    """
    before = line.ask("status")["inspections"]["rejected"]
    client.publish(line.root + "inspections/marker", "")
    return line.wait_counted(before + 1, "inspections", outcomes=("rejected",))


def stored(line, machine, signal):
    """A signal's (time, value) pairs, oldest first."""
    pairs, request = [], {"what": "readings", "machine": machine}
    while True:
        page = line.ask("export", **request)
        pairs += [(time, value) for time, _, name, value in page["rows"] if name == signal]
        if page["after"] is None:
            return pairs
        request["after"] = page["after"]
