import json
import logging
import os
import pty
import re
import subprocess
import sys

import pytest

from exchange.telemetry import TelemetryError, logs
from tests.telemetry.collectors import PATIENCE

AWKWARD = 'two\nlines \x1b[31m\x9b\u2028\u202e\ud800 "quoted" a=b %s'


def command(body, arguments=""):
    start = f"import logging\nfrom exchange.telemetry import logs\nlogs.configure({arguments})\n"
    return [sys.executable, "-c", f"{start}log = logging.getLogger('exchange.test')\n{body}"]


def run(body, arguments=""):
    done = subprocess.run(command(body, arguments), capture_output=True, text=True, timeout=PATIENCE)
    return done.stderr.splitlines()


def records(body, arguments=""):
    return [json.loads(line) for line in run(body, arguments)]


def test_a_pipe_gets_json():
    (record,) = records(
        "log.debug('no'); log.warning('route %s', 'stuck', extra={'venue': 'CBOE', 'size': 5})"
    )
    assert re.fullmatch(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z", record.pop("time"))
    expected = {"level": "warning", "logger": "exchange.test", "message": "route stuck"}
    assert record == {**expected, "venue": "CBOE", "size": 5}


def test_a_terminal_gets_text():
    ours, theirs = pty.openpty()
    try:
        body = "log.warning('route stuck', extra={'venue': 'CBOE', 'why': 'no answer', 'firm': False})"
        subprocess.run(command(body), stderr=theirs, timeout=PATIENCE, check=True)
        line = os.read(ours, 1000).decode().strip().split(" ", 1)[1]
    finally:
        os.close(ours)
        os.close(theirs)
    assert line == 'WARNING route stuck  venue=CBOE why="no answer" firm=false logger=exchange.test'


@pytest.mark.parametrize("style", ["json", "text"])
def test_text_from_users_stays_on_its_line(style):
    body = f"text = {AWKWARD!a}\nlog.error(text, extra={{'text': text}}, exc_info=ValueError(text))"
    (line,) = run(body, f"style={style!r}")
    assert line.isprintable()
    assert line.count("quoted") == 3


def test_json_keeps_the_text_and_stays_json():
    extra = f"{{'text': {AWKWARD!a}, 'level': 'mine', 'ratio': float('nan'), 'long': 'x' * 9999}}"
    (record,) = records(f"log.info('hello', extra={extra})")
    assert (record["text"], record["ratio"], len(record["long"])) == (AWKWARD, "nan", 2003)
    assert (record["level"], record["extra_level"]) == ("info", "mine")


def test_a_record_that_cannot_be_formatted_says_where_it_came_from():
    (record,) = records("log.info('%d', 'text')")
    assert (record["error"], record["at"]) == ("TypeError", "<string>:5")


def test_configuring_again_takes_the_place_of_the_first():
    found = records("log.info('one'); logs.configure('DEBUG'); log.debug('two')")
    assert [record["message"] for record in found] == ["one", "two"]


def test_the_last_records_are_written_at_exit():
    found = records("for number in range(2000): log.info('line', extra={'number': number})")
    assert [record["number"] for record in found] == list(range(2000))


def test_a_blocked_pipe_stalls_neither_work_nor_the_exit():
    body = "for number in range(30_000): log.info('line')"
    with subprocess.Popen(command(body), stderr=subprocess.PIPE) as process:
        try:
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()


def test_records_dropped_while_blocked_are_counted():
    body = (
        "for number in range(30_000): log.info('line', extra={'number': number})\nprint(flush=True)\ninput()"
    )
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command(body), text=True, **pipes) as process:
        process.stdout.readline()
        found = []
        while not found or found[-1].get("number") != 29_999:
            found.append(json.loads(process.stderr.readline()))
        process.communicate("\n", PATIENCE)
    dropped = sum(record.get("records", 0) for record in found)
    assert dropped > 0
    assert dropped + sum("number" in record for record in found) == 30_000


def test_repeated_exporter_errors_are_heard_once_a_minute(monkeypatch):
    def record(name):
        return logging.makeLogRecord({"name": name, "pathname": "exporter.py", "lineno": 1})

    repeats = logs.Repeats()
    monkeypatch.setattr(logs.time, "monotonic", lambda: 0)
    assert [repeats.filter(record("opentelemetry.exporter")) for _ in range(3)] == [True, False, False]
    assert all(repeats.filter(record("exchange.service")) for _ in range(3))
    monkeypatch.setattr(logs.time, "monotonic", lambda: logs.QUIET_SECONDS)
    later = record("opentelemetry.exporter")
    assert repeats.filter(later)
    assert later.suppressed == 2


@pytest.mark.parametrize("arguments", [{"level": "loud"}, {"style": "xml"}])
def test_a_bad_choice_lists_the_good_ones(arguments):
    with pytest.raises(TelemetryError, match="choose from"):
        logs.configure(**arguments)
