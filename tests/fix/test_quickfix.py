"""A real QuickFIX initiator, which validates all that it receives against the shipped dictionary."""

import queue
import re
import subprocess
import sys
import time
from contextlib import contextmanager
from importlib.resources import files

import pytest

from exchange.fix.validation import Message
from tests.fix.member import CALL, order, pairs, told
from tests.journal.process import COMMAND, PATIENCE, run_command
from tests.ports import spare_ports
from tests.service.harness import CALL as SERIES

quickfix = pytest.importorskip("quickfix", reason="QuickFIX is not installed; see tests/fix/requirements.txt")

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
FileStorePath={folder}/quickfix
StartTime={start}
EndTime={start}
[SESSION]
BeginString=FIX.4.2
SenderCompID=DEMO
TargetCompID=ISE
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
HeartBtInt=30
UseDataDictionary=Y
DataDictionary={dictionary}
"""


class Broker(quickfix.Application):
    def __init__(self):
        super().__init__()
        self.reports, self.events, self.admin = queue.Queue(), queue.Queue(), []

    def onCreate(self, session):
        self.session = quickfix.SessionID("FIX.4.2", "DEMO", "ISE")

    def onLogon(self, session):
        self.events.put("on")

    def onLogout(self, session):
        self.events.put("off")

    def toAdmin(self, message, session):
        self.admin.append(f"sent {read(message)[35]}")

    def fromAdmin(self, message, session):
        self.admin.append(f"got {read(message)[35]}")

    def toApp(self, message, session):
        pass

    def fromApp(self, message, session):
        self.reports.put(read(message))

    def send(self, kind, body, legs=()):
        message = quickfix.Message()
        message.getHeader().setField(quickfix.MsgType(kind))
        for tag, value in pairs(body).items():
            message.setField(quickfix.TransactTime() if tag == 60 else quickfix.StringField(tag, value))
        for leg in legs:
            group = quickfix.Group(555, 600)
            for tag, value in pairs(f"600=XYZ|608=OC|611=20350119|623=1|{leg}").items():
                group.setField(quickfix.StringField(tag, value))
            message.addGroup(group)
        quickfix.Session.sendToTarget(message, self.session)

    def hears(self, count, *tags):
        return told([self.reports.get(timeout=PATIENCE) for _ in range(count)], *tags)

    def wait_until(self, state):
        while self.events.get(timeout=PATIENCE) != state:
            pass


def read(message):
    fields = Message()
    fields.update(pairs(message.toString().replace("\x01", "|")))
    return fields


@contextmanager
def server(folder, fix_port):
    """Gives the gRPC address and the FIX port, and ends with SIGKILL."""
    flags = ["--data", folder / "data", "--port", "0", "--fix-port", str(fix_port), "--until-stdin-closes"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": sys.stderr}
    with subprocess.Popen([*COMMAND, "serve", *flags], text=True, **pipes) as process:
        try:
            banner = ""
            while "Listening on" not in banner and (line := process.stdout.readline()):
                banner += line
            found = re.search(r"FIX 4.2 to ISE on 127.0.0.1:(\d+)\nListening on (\S+)", banner)
            yield found[2], int(found[1])
        finally:
            process.kill()


def initiator_of(broker, folder, port):
    start = time.strftime("%H:%M:%S", time.gmtime(time.time() - 3600))  # so that its day cannot end mid-test
    dictionary = files("exchange.fix") / "FIX42-ISE.xml"
    path = folder / "quickfix.cfg"
    path.write_text(SETTINGS.format(folder=folder, port=port, start=start, dictionary=dictionary))
    broker.settings = quickfix.SessionSettings(str(path))
    broker.store = quickfix.FileStoreFactory(broker.settings)
    return quickfix.SocketInitiator(broker, broker.store, broker.settings)


def trade(broker):
    broker.send("D", order("find", "38=2|44=1.15|847=FIND"))
    assert broker.hears(1, 11, 150) == ["8 find 0"]
    assert broker.hears(1, 39, 14, 151, 6, 9730, 30)[0] in ("8 2 2 0 1.12 10 C", "8 2 2 0 1.12 10 M")

    broker.send("D", order("a"))
    broker.send("G", order("b", "41=a|38=8|44=1.06"))
    broker.send("F", f"11=c|41=b|{CALL}|54=1|60=")
    broker.send("F", "11=d|41=b|60=")
    assert broker.hears(4, 11, 41, 39, 151) == ["8 a - 0 5", "8 b a 5 8", "8 c b 4 0", "9 d b 4 -"]

    for name, side in (("long", 1), ("short", 2)):
        broker.send(
            "AB", f"11={name}|54={side}|38=3|40=2|44=0.83|204=1|60=", ["612=50|624=1", "612=55|624=2"]
        )
    assert sorted(broker.hears(4, 11, 39, 31, 555)) == [
        "8 long 0 - 2",
        "8 long 2 0.83 2",
        "8 short 0 - 2",
        "8 short 2 0.83 2",
    ]


def test_quickfix_trades_and_recovers_both_gaps_after_a_kill(tmp_path):
    broker, initiator = Broker(), None
    try:
        with server(tmp_path, spare_ports(1)[0]) as (_, port):
            initiator = initiator_of(broker, tmp_path, port)
            initiator.start()
            broker.wait_until("on")
            trade(broker)
            broker.send("D", order("rests"))
            assert broker.hears(1, 11, 39) == ["8 rests 0"]
        broker.wait_until("off")

        # The last report is as good as lost in the kill, and an order is sent to a server that is not there.
        session = quickfix.Session.lookupSession(broker.session)
        session.setNextTargetMsgSeqNum(session.getExpectedTargetNum() - 1)
        broker.send("D", order("unsent", "44=1.01"))
        with server(tmp_path, 0) as (address, _):  # on another port, so the fill is made in its absence
            sale = run_command("order", "sell", 5, SERIES, "1.05", "--id", "sale", "--server", address)
            assert sale.returncode == 0, sale.stderr

        with server(tmp_path, port):
            broker.wait_until("on")
            assert broker.hears(1, 11, 39, 43) == ["8 rests 0 Y"]
            assert broker.hears(4, 11, 39) == ["8 sale 0", "8 rests 2", "8 sale 2", "8 unsent 0"]
            broker.send("F", "11=end|41=unsent|60=")
            assert broker.hears(1, 11, 39) == ["8 end 4"]
            assert broker.reports.empty()
    finally:
        if initiator is not None:
            initiator.stop(True)
    assert {"sent 2", "got 2"} <= set(broker.admin)
    assert not {"sent 3", "got 3"} & set(broker.admin)
