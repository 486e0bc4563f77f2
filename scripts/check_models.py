"""Check our models of OCaml's library and of OCanren against the installed interfaces.

    python scripts/check_models.py [--write]

It fails if an installed module has a name that `names.txt` lacks, or if `library.ml` models a name
that neither OCanren 0.2 nor the installed module has. `--write` adds the names that are lacking.
The compiler is asked, because an `.mli` does not show the values that GT derives.
"""

from __future__ import annotations

import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

from tree_sitter import Node

from ocanren_pd.files.source import from_text
from ocanren_pd.frontend.ocaml.scopes import names
from ocanren_pd.frontend.ocaml.scopes.project import library
from ocanren_pd.frontend.ocaml.scopes.scope import Global, Module
from ocanren_pd.frontend.ocaml.syntax.nodes import Span
from ocanren_pd.frontend.ocaml.syntax.tree import Tree, nodes, parts

PACKAGES = {"OCanren": "OCanren", "GT": "GT", "Tester": "OCanren.tester"}
# Only in OCanren 0.2.
OLD = {"lift", "five", "qrstu", "Fmap", *[f"Fmap{count}" for count in range(1, 7)]}
HEADER = "The names that each module may have. scripts/check_models.py keeps this file."
_PREFIXES = {"type_binding": "type:", "field_declaration": "label:", "constructor_declaration": ""}


def _found(package: str) -> bool:
    command = ["ocamlfind", "query", package]
    return bool(shutil.which("ocamlfind")) and not (
        subprocess.run(command, capture_output=True, check=False).returncode
    )


def _interface(module: str, packages: list[str]) -> str | None:
    """None for a functor."""
    compiler = ["ocamlfind", "ocamlc", "-package", ",".join(packages)] if packages else ["ocamlc"]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "probe.ml").write_text(f"include {module}\n")
        command = [*compiler, "-rectypes", "-w", "-a", "-i", "probe.ml"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    return None if done.returncode else done.stdout


def _declared(tree: Tree, item: Node) -> Iterator[tuple[str, bool]]:
    """Each name, and whether it is a module's."""
    if item.type in ("value_specification", "external"):
        yield tree.name(parts(item)[0]), False
    elif item.type == "module_definition":
        yield from ((tree.text(parts(it)[0]), True) for it in parts(item))
    elif item.type in ("type_definition", "exception_definition"):
        for node in nodes(item):
            if node.type in _PREFIXES:
                name = tree.path(node.child_by_field_name("name") or parts(node)[0])[-1]
                yield _PREFIXES[node.type] + "".join(name.split()), False


def installed() -> dict[str, set[str]]:
    roots = [module for module, package in PACKAGES.items() if _found(package)]
    found: dict[str, set[str]] = {}
    pending = ["Stdlib", *roots]
    for module in pending:
        if (text := _interface(module, [PACKAGES[it] for it in roots])) is None:
            continue
        # Items start at the margin. Only the names matter, and GT's types are hard to parse.
        items = re.split(r"\n(?=[a-z]+ )(?!and )", text)
        items = [re.sub(r"(?s)^(val .*?) :\s.*", r"\1 : _", it) for it in items]
        source = from_text("\n".join(it for it in items if not it.startswith("class")), module)
        tree = Tree(Span(source, 0, len(source.text)), "ppx", interface=True)
        if tree.root.has_error:
            sys.exit(f"cannot parse the interface of {module}")
        declared = [it for item in parts(tree.root) for it in _declared(tree, item)]
        found[module] = {name for name, _ in declared}
        depth = 2 if module.startswith("OCanren") else 1
        if module.count(".") < depth:
            pending += [f"{module}.{name}" for name, is_module in declared if is_module]
    return found


def _invented(module: Module, real: dict[str, set[str]]) -> Iterator[str]:
    path = ".".join(module.path)
    for (kind, name), member in module.members.items() if path in real else ():
        if kind in (Global, Module) and name not in real[path] | OLD:
            yield f"library.ml has {path}.{name}, and the installed module does not"
        elif isinstance(member, Module):
            yield from _invented(member, real)


def main() -> int:
    real, listed = installed(), names.listing()
    if not real:
        sys.exit("ocamlc cannot compile anything here")
    if sys.argv[1:] == ["--write"]:
        listed = {it: frozenset({*listed.get(it, ()), *real.get(it, ())}) for it in listed | real}
        fill = textwrap.TextWrapper(100, break_long_words=False, break_on_hyphens=False).fill
        paragraphs = [f"{it}\n{fill(' '.join(sorted(listed[it])))}" for it in sorted(listed)]
        Path(names.FILE).write_text("\n\n".join([HEADER, *map(str.strip, paragraphs)]) + "\n")
    problems = [
        f"names.txt lacks {module}.{name}"
        for module, own in real.items()
        for name in sorted(own.difference(listed.get(module, ())))
    ]
    for model in library().values():
        problems += _invented(model, real) if isinstance(model, Module) else ()
    roots = ", ".join(it for it in real if "." not in it)
    print(*problems, f"{len(real)} modules of {roots}: {len(problems)} differences", sep="\n")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
