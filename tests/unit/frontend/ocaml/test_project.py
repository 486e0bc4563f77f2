"""Other files: siblings, interfaces, included folders and dune stanzas."""

from collections.abc import Mapping
from pathlib import Path

import pytest

from ocanren_pd import Error, Options, specialize_file
from ocanren_pd.driver.api import Result
from ocanren_pd.frontend.ocaml.settings import Syntax
from tests.support.snippets import undelayed
from tests.support.toolchain import FIXTURES, Program, Toolchain

MODULES = FIXTURES / "modules"
HELPER = "open OCanren\nlet bit x = conde [ x === !!0; x === !!1 ]\n"
MAIN = "open OCanren\nlet zero x = Helper.bit x &&& (x =/= !!1)\n"
GREEDY = "open OCanren\nlet r q = q =/= !!3 &&& fresh (x) (x === !!2) (q === x) ||| (q === !!3)\n"


def specialize(folder: Path, files: Mapping[str, str], include: tuple[str, ...] = ()) -> Result:
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    options = Options(strategy="conspd", include=[folder / it for it in include])
    return specialize_file(folder / "main.ml", options)


def generated(result: Result) -> str:
    return undelayed(result.output.decode().split("  else")[-1].split("[@@ocaml")[0])


def test_a_program_of_several_files(toolchain: Toolchain, tmp_path: Path) -> None:
    files = {path.name: path.read_bytes() for path in MODULES.glob("*.ml*")}
    files["answers.ml"] = (FIXTURES / "answers.ml").read_bytes()
    programs = {"as written": Program(files)}
    for strategy in ("auto", "conspd", "cpd"):
        results = {
            it.name: specialize_file(it, Options(strategy=strategy)) for it in MODULES.glob("*.ml")
        }
        programs[strategy] = Program(files | {name: it.output for name, it in results.items()})
    for outcome in toolchain.run(programs, tmp_path).values():
        assert outcome.unwrap() == (MODULES / "main.expected").read_text()
    report = results["main.ml"].report
    assert {it.name for it in report.entries if not it.strategy} == {"ranked", "best"}
    read = ["formula.ml", "sets.ml", "sets.mli", "tables.ml", "tables.mli"]
    assert sorted(Path(file).name for file in report.files_read) == read


def test_only_the_siblings_that_are_used_are_read(tmp_path: Path) -> None:
    result = specialize(tmp_path, {"main.ml": MAIN, "helper.ml": HELPER, "other.ml": HELPER})
    assert generated(result) == "x === !!0"
    assert result.report.files_read == (str(tmp_path / "helper.ml"),)


def test_an_included_folder_comes_after_the_files_own(tmp_path: Path) -> None:
    files = {"main.ml": MAIN, "lib/helper.ml": HELPER.replace("!!0", "!!7")}
    assert "Helper.bit x" in generated(specialize(tmp_path, files))
    assert generated(specialize(tmp_path, files, ("lib",))) == "x === !!7"
    assert generated(specialize(tmp_path, {"helper.ml": HELPER}, ("lib",))) == "x === !!0"


def test_an_included_library_is_reached_through_its_wrapper(tmp_path: Path) -> None:
    files = {"lib/helper.ml": HELPER, "lib/dune": "(library (name logic))"}
    files["main.ml"] = MAIN.replace("Helper", "Logic.Helper")
    assert generated(specialize(tmp_path, files, ("lib",))) == "x === !!0"


def test_a_missing_included_folder_is_an_error(tmp_path: Path) -> None:
    with pytest.raises(Error, match="given with -I, does not exist"):
        specialize(tmp_path, {"main.ml": MAIN}, ("nowhere",))


def test_a_module_that_dune_opens_is_seen(tmp_path: Path) -> None:
    files = {"main.ml": MAIN.replace("Helper.", ""), "helper.ml": HELPER}
    files["dune"] = "(executable (name main) (flags (:standard -open Helper)))"
    assert generated(specialize(tmp_path, files)) == "x === !!0"


@pytest.mark.parametrize(
    ("preprocess", "has_three"),
    [
        ("(pps OCanren-ppx.ppx_fresh)", True),
        ("(action (run ./pp5.exe %{input-file}))", False),
        ("(per_module ((pps OCanren-ppx.ppx_fresh) other) ((action (run camlp5o)) main))", False),
    ],
)
def test_the_stanza_tells_the_syntax(tmp_path: Path, preprocess: str, has_three: bool) -> None:
    files = {
        "main.ml": GREEDY,
        "dune": f"; (library)\n(library (name x) (preprocess {preprocess}))",
    }
    result = specialize(tmp_path, files)
    assert result.report.entries[0].strategy
    assert ("!!3" in generated(result)) == has_three


@pytest.mark.parametrize("helper", ["let bit x = conde [ x === ", "\0", "let bit x = Main.zero x"])
def test_a_broken_sibling_is_opaque(tmp_path: Path, helper: str) -> None:
    assert "Helper.bit x" in generated(specialize(tmp_path, {"main.ml": MAIN, "helper.ml": helper}))


def test_the_reason_names_the_other_file(tmp_path: Path) -> None:
    helper = "open OCanren\nlet pick b x =\n  if b then x === !!0 else failure\n"
    main = "open OCanren\nlet r b x = if true then Helper.pick b x else failure\n"
    entry = specialize(tmp_path, {"main.ml": main, "helper.ml": helper}).report.entries[0]
    assert entry.reason.startswith(f"line 3 of {tmp_path / 'helper.ml'}: a branch")


def test_a_sibling_that_is_marked_to_be_skipped_is_not_unfolded(tmp_path: Path) -> None:
    files = {"main.ml": MAIN, "helper.ml": HELPER + "[@@ocanren_pd.skip]\n"}
    assert "Helper.bit x" in generated(specialize(tmp_path, files))


@pytest.mark.parametrize(
    ("helper", "syntax", "unwritable"),
    [
        ("let ( << ) = Sys.opaque_identity !!0 let bit x = x === ( << )", "camlp5", "<<"),
        ("let defer = Sys.opaque_identity !!0 let bit x = x === defer", "camlp5", "defer"),
        ("let fresh = Sys.opaque_identity !!0 let bit x = x === fresh", "ppx", "fresh"),
        ("let k = Random.bits () let bit x = x === !!((fun a, b -> a + b) (k, 2))", "ppx", "a, b"),
    ],
)
def test_text_stays_out_of_a_file_whose_parser_would_refuse_it(
    tmp_path: Path, helper: str, syntax: Syntax, unwritable: str
) -> None:
    (tmp_path / "helper.ml").write_text(f"open OCanren {helper}")
    main = "open OCanren open Helper let r x = conde [ x === !!1; failure ] &&& bit x"
    (tmp_path / "main.ml").write_text(main)
    result = specialize_file(tmp_path / "main.ml", Options(strategy="conspd", syntax=syntax))
    assert not result.report.warnings
    assert "bit" in generated(result) and unwritable not in generated(result)


def test_a_record_may_be_of_a_mutable_type_from_another_file(tmp_path: Path) -> None:
    main = "open OCanren type t = { n : int } let r : Helper.t = { n = 1 }"
    files = {"helper.ml": "type t = { mutable n : int }"}
    files["main.ml"] = f"{main} let r x = conde [ x === !!(r.n); failure ]"
    assert "!!1" not in generated(specialize(tmp_path, files))
