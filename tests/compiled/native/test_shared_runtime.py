"""Files that borrow the runtime from a library, as `init` has them do."""

import re

from ocanren_pd import Options, specialize_bytes
from ocanren_pd.backend.runtime import library
from tests.support.toolchain import STANZA, Program

PROGRAM = b"""open OCanren open OCanren.Std
let rec appendo a b c =
  conde [ a === nil () &&& (b === c); fresh (h t r) (a === h % t) (c === h % r) (appendo t b r) ]
let whole = Std.list (!!) [1; 2; 3]
let () = run qr (fun a b -> appendo a b whole) (fun _ _ -> ()) |> Stream.take |> Stdlib.List.length
  |> print_int
"""


def test_it_runs_and_another_version_is_refused(toolchain, tmp_path):
    main = specialize_bytes(PROGRAM, Options(native=True, runtime="Shared")).output
    stanza = STANZA.format(main="main").replace("-rectypes", "-rectypes -w -a")
    files = {"main.ml": main, "shared.ml": library(), "dune": stanza}
    other = re.sub(r"Version_\w+", "Version_0", library(), count=1)
    programs = {"same": Program(files), "other": Program({**files, "shared.ml": other})}
    built = toolchain.build(programs, tmp_path)
    assert built["same"].run().unwrap() == "4"
    assert re.search(r"Unbound module \S*Version_", built["other"].error)


def test_a_file_repeats_the_small_definitions_and_the_librarys_own_number():
    """With another number its goals would still work, but would go through OCanren at each call."""
    main = specialize_bytes(PROGRAM, Options(native=True, runtime="Shared")).output.decode()
    (number,) = re.findall(r"let number = \w+", library())
    assert re.findall(r"let number = \w+", main) == [number]
    for name in ("Fair_inlined.is_var", "Dive_term_inlined.node2", "Raw_inlined.head"):
        assert name in main
    assert len(main) < len(specialize_bytes(PROGRAM, Options(native=True)).output) / 2
