"""What `init` does to the text of dune files, and that `--undo` gives the text back."""

from pathlib import Path

import pytest

from ocanren_pd.adoption.plan import apply, plan, undo
from ocanren_pd.driver.level import Level
from ocanren_pd.files.sexp import atoms, fields, named, parse
from tests.support.command import PROGRAM, ocanren_pd, write

US = "ocanren-pd pp --native --view main"
FILE = "%{input-file}"
USUAL = "(executable (name main) (libraries OCanren) (preprocess (pps ppx_fresh)))\n"


def stanza(rest):
    return f"(executable (name main) (libraries OCanren) {rest})\n"


def project(root, dune, files=None):
    files = {"dune-project": "(lang dune 2.9)\n", "dune": dune, **(files or {})}
    for name, text in {"main.ml": PROGRAM.decode(), **files}.items():
        write(root / name, text.encode("latin-1"))
    return root


def contents(root):
    return {it: it.is_file() and it.read_bytes() for it in root.rglob("*")}


def init(root, level=Level.NATIVE):
    apply(planned := plan(root, level))
    return planned


PREPROCESSORS = {
    "(pps ppx_fresh)": f'(pps ppx_fresh "-pp={US}")',
    "(pps ppx_fresh -- -pretty)": f'(pps ppx_fresh -- -pretty "-pp={US}")',
    "(pps ppx_fresh -- -pp pp5)": f'(pps ppx_fresh -- -pp "{US} -- pp5")',
    '(pps ppx_fresh -- -pp "pp5")': f'(pps ppx_fresh -- -pp "{US} --  pp5")',
    '(pps ppx_fresh -- -pp "pp5 -I .")': f'(pps ppx_fresh -- -pp "{US} -- pp5 -I .")',
    "no_preprocessing": f"(action (run {US} -- {FILE}))",
    f"(action (run pp5 {FILE}))": f"(action (run {US} --needs %{{bin:pp5}} -- pp5 {FILE}))",
    f"(action (run %{{bin:pp_fresh}} {FILE} -as-pp))":
        f"(action (run {US} -- %{{bin:pp_fresh}} {FILE} -as-pp))",
    f"(action (run %{{project_root}}/x/pp5.exe {FILE}))":
        f"(action (run {US} --needs %{{dep:x/pp5.exe}} -- %{{project_root}}/x/pp5.exe {FILE}))",
    f'(action (system "pp5 {FILE} | pp_fresh -impl -"))':
        f'(action (system "{US} -- pp5 {FILE} | pp_fresh -impl -"))',
    f"(action (pipe-stdout (run %{{bin:pp5}} {FILE}) (run pp_fresh -impl -)))":
        f"(action (pipe-stdout (run {US} -- %{{bin:pp5}} {FILE}) (run pp_fresh -impl -)))",
    "(per_module ((pps ppx_fresh) main))": f'(per_module ((pps ppx_fresh "-pp={US}") main))',
    "(per_module ((pps GT.ppx) types))":
        f'(per_module ((pps GT.ppx "-pp={US}") types) ((action (run {US} {FILE})) Main))',
    f'(per_module ((action (system "m4 < {FILE}")) types) ((pps ppx_fresh) main))':
        f'(per_module ((action (system "m4 < {FILE}")) types) ((pps ppx_fresh "-pp={US}") main))',
}  # fmt: skip


@pytest.mark.parametrize(("before", "after"), PREPROCESSORS.items())
def test_we_run_before_the_preprocessor(before, after, tmp_path):
    original = contents(project(tmp_path, stanza(f"(preprocess {before})")))
    init(tmp_path)
    assert f"(preprocess {after})" in (tmp_path / "dune").read_text()
    assert not plan(tmp_path, Level.NATIVE).changes
    apply(undo(tmp_path))
    assert contents(tmp_path) == original


LAYOUTS = {
    "no preprocessor": stanza(""),
    "comments": "; é\n(executable ; a\n (name main)\n (libraries OCanren ; b\n  )\n"
    " (preprocess (pps ppx_fresh ; c\n )) ; d  \n ; e\n)",
    "crlf": "(executable\r\n\t(name main)\r\n\t(libraries\r\n\t\tOCanren) ; why\r\n)\r\n",
    "bom": "\xef\xbb\xbf" + USUAL,
    "deps": stanza("(preprocessor_deps a.txt)"),
    "dirs": "(dirs a b \\ c)\n" + USUAL,
    "subdir": "(subdir sub (tests (names main) (libraries OCanren)))",
    "include": "(include more.inc)",
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_it_only_inserts_and_any_level_replaces_another(name, tmp_path):
    files = {"more.inc": USUAL, "sub/main.ml": PROGRAM.decode()}
    original = contents(project(tmp_path, LAYOUTS[name], files))
    fresh = {level: plan(tmp_path, level).changes for level in Level}
    for level in (*Level, Level.READABLE):
        assert len(init(tmp_path, level).set_up) == 1
        for path, before, after in fresh[level]:
            assert path.read_bytes() == after
            rest = iter(after)
            assert all(byte in rest for byte in before or b"")
    if name == "crlf":
        assert b"\n" not in (tmp_path / "dune").read_bytes().replace(b"\r\n", b"")
    apply(undo(tmp_path))
    assert contents(tmp_path) == original


def test_undo_keeps_the_edits_that_came_between(tmp_path):
    init(project(tmp_path, USUAL))
    dune = tmp_path / "dune"
    text = dune.read_text().replace("_runtime)", "_runtime unix)").replace(".view)", ".view a.txt)")
    dune.unlink()
    write(tmp_path / "bin/dune", ("; moved\n" + text.replace(' "-pp', ' ; ours\n "-pp')).encode())
    apply(undo(tmp_path))
    assert (tmp_path / "bin/dune").read_text() == (
        "; moved\n(executable (name main) (libraries OCanren unix) "
        "(preprocess (pps ppx_fresh ; ours\n )) (preprocessor_deps a.txt))\n"
    )


@pytest.mark.parametrize("spec", ["(pps ppx_fresh)", f"(action (run pp5 {FILE}))"])
def test_a_flag_that_the_user_added_outlasts_another_init(spec, tmp_path):
    init(project(tmp_path, stanza(f"(preprocess {spec})")))
    dune = tmp_path / "dune"
    dune.write_text(dune.read_text().replace("--view main", "--view main --skip eveno"))
    init(tmp_path, Level.KEEP_ORDER)
    assert "pp --keep-order --skip eveno --view main" in dune.read_text()


LEFT = {
    "staged_pps runs inside": stanza("(preprocess (staged_pps ppx_import))"),
    "its preprocessor has cppo": stanza(f"(preprocess (action (run cppo {FILE})))"),
    "runs ocanren-pd already": stanza(f"(preprocess (action (run ocanren-pd pp {FILE})))"),
    "instrumentation": stanza("(instrumentation (backend bisect_ppx))"),
    "the field (novel)": stanza("(novel)"),
    "is not closed": USUAL[:-3],
    "a rule writes more.inc": "(include more.inc) (rule (alias a) (action (diff more.inc new)))",
    "listed as data": "(data_only_dirs *)" + USUAL,
}


@pytest.mark.parametrize(("reason", "dune"), LEFT.items())
def test_a_stanza_is_left_alone_with_the_reason(reason, dune, tmp_path):
    planned = plan(project(tmp_path, dune, {"more.inc": USUAL}), Level.NATIVE)
    assert not planned.changes and not planned.set_up
    assert reason in planned.left_alone[0].reason


def test_only_the_users_stanzas_with_relations_are_set_up(tmp_path):
    relations = PROGRAM.decode()
    files = {
        "lib/dune": "(library (name rel) (libraries OCanren))", "lib/rel.ml": relations,
        "tool/dune": "(executable (name tool) (libraries rel))", "tool/tool.ml": "let () = ()",
        "test/dune": "(test (name main) (libraries rel))", "test/main.ml": relations,
        "theirs/dune": USUAL, "theirs/main.ml": relations,
        "cram.t/dune": USUAL, "cram.t/main.ml": relations, "cram.t/run.t": "",
    }  # fmt: skip
    planned = init(project(tmp_path, "(vendored_dirs theirs)\n" + USUAL, files))
    places = [(it.name, it.location.path, it.location.line) for it in planned.set_up]
    assert places == [
        ("executable main", "dune", 2),
        ("library rel", "lib/dune", 1),
        ("test main", "test/dune", 1),
    ]
    assert "--view main-2" in (tmp_path / "test/dune").read_text()


def test_a_view_does_not_wait_for_a_parser_whose_inference_waits_for_the_view(tmp_path):
    files = {"lib/dune": "(menhir (modules parser)) (library (name rel) (libraries OCanren))"}
    init(project(tmp_path, USUAL.replace("OCanren", "rel"), files))
    rules = named(parse((tmp_path / "ocanren_pd/dune").read_text()), "rule")
    waiting = [fields(it)["targets"] for it in rules if "../lib/parser.ml" in atoms(it)]
    assert waiting == [["main.view"]]


def test_menhirs_sketch_of_a_parser_is_not_optimized(tmp_path):
    write(tmp_path / "_build/parser__mock.ml.mock", PROGRAM)
    done = ocanren_pd("pp", "--view", "rel", "parser__mock.ml.mock", cwd=tmp_path / "_build")
    assert done.unwrap() == PROGRAM


def test_a_folder_of_our_name_is_not_overwritten(tmp_path):
    planned = plan(project(tmp_path, USUAL, {"ocanren_pd/dune": "; mine"}), Level.NATIVE)
    assert not planned.changes and "is taken" in planned.left_alone[0].reason


def test_the_command_shows_a_diff_and_refuses_bad_input(tmp_path):
    assert "no dune-project" in ocanren_pd("init", tmp_path).err
    original = contents(project(tmp_path, USUAL, {"deep/notes": ""}))
    diff = ocanren_pd("init", "--keep-order", "--diff", cwd=tmp_path / "deep").unwrap()
    assert b"+(executable (name main) (libraries OCanren ocanren_pd_runtime)" in diff
    assert "no such file" in ocanren_pd("init", "--profile", "none", cwd=tmp_path).err
    assert contents(tmp_path) == original
    Path(tmp_path, "dune").write_text(LEFT["instrumentation"])
    assert ocanren_pd("init", tmp_path).status == 1
    assert "Run `init` again" in ocanren_pd("dune-step", "--format", "0", "views").err
