import json
import subprocess
import sys


def test_it_passes_the_kit_against_a_real_peer(exchange, tmp_path):
    maker = exchange.client("MAKER")
    for step in range(20):
        maker.buy(series=exchange.series, size=10, price=f"1.{30 - step}")
        maker.sell(series=exchange.series, size=10, price=f"1.{40 + step}")
    config = tmp_path / "settings.toml"
    options = f'{{ address = "{exchange.address}", member = "KIT" }}'
    config.write_text(f'[venues.FAR]\nadapter = "peer"\noptions = {options}\n')
    check = ["venues", "check", "FAR", "--config", config, "--timeout", "20", "--json"]
    done = subprocess.run([sys.executable, "-m", "exchange", *check], capture_output=True, timeout=300)
    assert [result for result in json.loads(done.stdout) if result["status"] != "passed"] == []
    assert (done.returncode, done.stderr) == (0, b"")
