"""A file is passed over without the reader only if nothing could give it a goal."""

import pytest

from ocanren_pd.files.source import load
from ocanren_pd.frontend.ocaml.screening import may_have_relations
from ocanren_pd.frontend.ocaml.settings import Reading
from tests.support.command import write


@pytest.mark.parametrize(
    "text, dune, expected",
    [
        (b"let rec fact n = if n = 0 then 1 else n * fact (n - 1)", b"", False),
        (b"let total = List.fold_left ( + ) 0", b"", False),
        (b"let r x = OCanren.unify x x", b"", True),
        (b"let r x = Helper.r x", b"", True),
        (b"module H = Helper\nlet r x = H.r x", b"", True),
        (b"let r x = unify x x", b"(library (name a) (flags -open OCanren))", True),
    ],
)
def test_screening(tmp_path, text, dune, expected):
    write(tmp_path / "helper.ml")
    write(tmp_path / "dune", dune)
    assert may_have_relations(load(write(tmp_path / "a.ml", text)), Reading()) is expected
