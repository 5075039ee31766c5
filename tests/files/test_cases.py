"""Each folder in cases/ holds invented files as they might arrive, and a case.json that says what is right."""

import json
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner

from alloc.cli import railalloc

CASES = sorted(path.parent for path in Path(__file__).parent.glob("cases/*/case.json"))


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_a_file_gives_the_right_figure_or_says_why_not(case, monkeypatch):
    monkeypatch.chdir(case)
    said = json.loads((case / "case.json").read_text(encoding="utf-8"))
    figures = said["check"]
    may_refuse, may_warn, must_warn, quiet, has, lacks = (
        figures.pop(key, None) for key in ("or_refused", "or_warns", "warns", "quiet", "stderr_has", "stderr_lacks")
    )
    done = CliRunner().invoke(railalloc, [*shlex.split(said["command"]), "--json"], catch_exceptions=False)
    has_warned = "Warning" in done.stderr
    assert "Usage:" not in done.stderr
    assert not lacks or lacks not in done.stderr
    if done.exit_code:
        assert done.exit_code == 2
        assert may_refuse or may_warn or must_warn or (has and not figures), done.stderr
        assert (has or "") in done.stderr
    elif must_warn or (may_warn and has_warned):
        assert has_warned
    else:
        assert figures
        assert not (quiet and has_warned), done.stderr
        result = json.loads(done.stdout)
        for key, right in figures.items():
            assert result[key] == (right if isinstance(right, str) else pytest.approx(right, rel=1e-6))
