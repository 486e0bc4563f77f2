"""Finding an installed package by its `META` file."""

from ocanren_pd.files.findlib import Findlib, Package
from tests.support.command import write

META = b"""# requires = "commented"
requires = "a, b"
package "sub" (
  description = "a ) and a \\" in a string"
  directory = "Sub"
  requires(ppx_driver) = "ppxlib"
  requires = "c"
  requires += "d"
  package "deep" (directory = "deep")
)
package "flat" ()
"""


def test_subpackages_and_the_order_of_the_path(tmp_path, monkeypatch):
    folders = [tmp_path / it for it in ("_build/install/default/lib", "first", "second")]
    for folder in folders:
        write(folder / "p/META", META)
    monkeypatch.setenv("PATH", "")
    monkeypatch.setenv("OCAMLPATH", ":".join(map(str, folders)))
    home, find = tmp_path / "first/p", Findlib().package
    assert find("p") == Package(home, ["a", "b"])
    assert find("p.sub") == Package(home / "Sub", ["c", "d"])
    assert find("p.sub.deep") == Package(home / "Sub/deep", [])
    assert find("p.flat") == Package(home, [])
    assert find("p.deep") is find("q") is None
