"""No pass is given where there is nothing to judge by."""

from conftest import DATA, SMALL, run, run_json, write_csv


def test_with_no_passenger_limit_there_is_no_verdict(folder, tmp_path):
    sheets = {path.stem: path.read_text(encoding="utf-8") for path in (DATA / "leis").iterdir()}
    rows = sheets.pop("settings").splitlines()[3:]
    settings = dict(row.split(",", 1) for row in rows if not row.startswith("max_"))
    path = folder(base=SMALL | sheets | {"settings": settings})
    log = write_csv(tmp_path / "log.csv", "restore_minutes\n" + "240\n" * 60)
    assert "nothing to judge" in run("monitor", path, log, "--hours", 500).stdout
    assert run_json("monitor", path, log, "--hours", 500)["compliant"] is None
    assert run_json("delay", path)["compliant"] is None


def test_a_pass_on_an_empty_log_is_warned_of(tmp_path):
    log = write_csv(tmp_path / "log.csv", "restore_minutes")
    assert "no failure at all" in run("monitor", DATA / "leis", log, "--hours", 500).stderr
