"""Dune runs each kind of test again once its results are forgotten, and compiles nothing."""

from ocanren_pd.trial import products
from tests.support.command import write

FILES = {
    "dune-project": "(lang dune 2.9)\n(cram enable)\n",
    "dune": """
(test (name expecting))
(rule (alias runtest) (action (system "echo alias >> $RUNS")))
(rule (with-stdout-to rule.txt (system "echo rule >> $RUNS")))
(alias (name runtest) (deps rule.txt))
""",
    "expecting.ml": 'let _ = Sys.command "echo expecting >> $RUNS"\n',
    "expecting.expected": "",
    "cram.t": "  $ echo cram >> $RUNS\n",
}


def test_every_kind_runs_again(toolchain, tmp_path, monkeypatch):
    project, runs = tmp_path / "project", tmp_path / "runs"
    for name, text in FILES.items():
        write(project / name, text.replace("$RUNS", str(runs)).encode())
    monkeypatch.setitem(toolchain.env, "DUNE_CACHE", "disabled")

    def ran():
        runs.write_text("")
        done = toolchain.dune(project, "test")
        assert done.returncode == 0, done.stderr
        return sorted(runs.read_text().split())

    assert ran() == ["alias", "cram", "expecting", "rule"]
    compiled = products.compiled(project)
    assert compiled and ran() == []
    products.forget_results(project)
    assert ran() == ["alias", "cram", "expecting", "rule"]
    assert products.compiled(project) == compiled
