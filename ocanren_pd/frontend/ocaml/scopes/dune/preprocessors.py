"""What stands between a module's text and the compiler."""

from __future__ import annotations

import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .....files.dune_tree import DuneTree
from .....files.lexer import tokens
from .....files.sexp import Fields, Sexp, Unknowable, atoms, fields, named
from ...settings import Syntax
from . import modelled
from .modules import module_name
from .rules import path_in, targets

_SOURCE = ("%{input-file}", "%{<}")


class Preprocessing(NamedTuple):
    syntax: Syntax | None = None
    constructor_functions: bool | None = None  # whether ppx_distrib defines them
    unknown: str = ""  # a part that may change the text in any way


def preprocessing(
    tree: DuneTree, folder: Path, stanza: Fields, module: str, by_us: bool = False
) -> Preprocessing:
    """With `by_us`, what runs before `ocanren-pd` in a pipe has already run."""
    chosen = stanza.get("preprocess", [])
    for specs in named(chosen, "per_module"):
        lists = (it for it in specs if isinstance(it, list) and it)
        chosen = [it[0] for it in lists if module in map(module_name, atoms(it[1:]))]
    backends = [it[:1] for it in named(stanza.get("instrumentation", []), "backend")]
    chain = _Chain(tree, folder, by_us)
    for spec in (*chosen, *(["pps", *it] for it in backends)):
        chain.specification(spec)
    return chain.result()


def of_command(command: str) -> Preprocessing:
    """By its words alone, outside any project."""
    chain = _Chain(DuneTree(()), Path.cwd(), False)
    chain.shell(command)
    return chain.result()


class _Chain:
    def __init__(self, tree: DuneTree, folder: Path, by_us: bool) -> None:
        self.tree, self.folder, self.by_us = tree, folder, by_us
        self.known: list[str] = []  # "camlp5", rewriters, drivers and their flags
        self.unknown: list[str] = []

    def result(self) -> Preprocessing:
        words = " ".join(self.known)
        syntax: Syntax | None = None
        if "camlp5" in self.known:  # it runs before any ppx, so it is the one to see `fresh`
            syntax = "camlp5"
        elif re.search(r"pp_fresh|ppx_fresh|pp_ocanren_all", words):
            syntax = "ppx"
        defines = "-new-typenames" not in words if "distrib" in words else None
        return Preprocessing(syntax, defines, next(iter(self.unknown), ""))

    def specification(self, spec: Sexp) -> None:
        match spec:
            case "no_preprocessing" | "future_syntax":
                pass
            case ["pps" | "staged_pps", *words]:
                self._driver(atoms(words))
            case ["action", action]:
                self._action(action)
            case _:
                self.unknown += atoms(spec)[:1]

    def _action(self, action: Sexp) -> None:
        match action:
            case ["run", *words]:
                self._command(atoms(words))
            case ["system" | "bash", str(command)]:
                self.shell(command)
            case ["pipe-stdout", *stages] | ["chdir", _, *stages] | ["no-infer", *stages]:
                for stage in stages:
                    self._action(stage)
            case _:
                self.unknown += atoms(action)[:1]

    def shell(self, command: str) -> None:
        try:
            stages = [shlex.split(stage) for stage in command.split("|")]
        except ValueError:
            stages = []
        if not (stages and all(stages)) or re.search(r"[;&<>`$\n]", command.replace("%{<}", "")):
            self.unknown.append(command)
            return
        for words in stages:
            self._command(words)

    def _command(self, words: Sequence[str]) -> None:
        program, *args = [it for it in words if it not in _SOURCE] or [""]
        path = path_in(self.tree, self.folder, re.sub(r"%\{bin:(.*)\}", r"\1", program))
        name = program.rstrip("}").replace(":", "/").rpartition("/")[2]
        name = re.sub(r"\.(exe|byte|bc)$", "", name)
        is_file = "/" in program or program.startswith(("%{dep:", "%{exe:"))
        if name == "ocanren-pd":
            self._ours(args)
        elif is_file and path and self._made(path, args):
            pass
        elif is_file and path and self._is_script(path):
            self.unknown.append(name)
        elif modelled.DRIVERS.fullmatch(name):
            self.known.append(name)
            self._driver(args)
        elif modelled.CAMLP5.fullmatch(name):
            self._camlp5(args)
        else:
            self.unknown.append(name or "run")

    def _is_script(self, path: Path) -> bool:
        """One of the project's own sources, which its name tells nothing about."""
        return self.tree.has(path) and path.is_relative_to(self.tree.upward(self.folder)[-1])

    def _ours(self, args: Sequence[str]) -> None:
        if self.by_us:
            self.unknown.clear()
        words = [word for it in args for word in (it.split("=", 1) if it[:2] == "--" else [it])]
        for flag, command in zip(words, words[1:], strict=False):
            if flag == "--then":
                self.shell(command)
        if "--" in args and (then := args[args.index("--") + 1 :]):
            self._command(then)

    def _made(self, program: Path, args: Sequence[str]) -> bool:
        """Judge a program that the project builds by its parts. False if it builds no such one."""
        stanzas = self.tree.stanzas(program.parent)
        for rule in named(stanzas, "rule"):
            if program.name in targets(rule):
                if _links_camlp5(rule):
                    self._camlp5(args)
                else:
                    self.unknown.append(program.name)
                return True
        for stanza in map(fields, named(stanzas, "executable", "executables")):
            if program.stem in atoms(stanza.get("name", stanza.get("names", []))):
                parts = atoms(stanza.get("libraries", []))
                if all(map(modelled.REWRITERS.fullmatch, parts)) and self._only_drives(program):
                    self._driver([*parts, *args])
                else:
                    self.unknown.append(program.name)
                return True
        return False

    def _only_drives(self, program: Path) -> bool:
        try:
            text = self.tree.text(program.with_suffix(".ml"))
        except Unknowable:  # a build action that declares the stanza, and not the source
            return bool(modelled.DRIVERS.fullmatch(program.stem))
        code = "".join(it.text for it in tokens(text) if it.kind != "comment")
        usual = r"(openPpxlib)?(let(\(\)|_)=|;;)?(Ppxlib\.)?Driver\.standalone\(\)(;;)?"
        return bool(re.fullmatch(usual, code))

    def _driver(self, args: Sequence[str]) -> None:
        words = iter(args)
        for word in words:
            if word == "-pp":
                self.shell(next(words, ""))
            elif word.startswith("-pp="):
                self.shell(word.removeprefix("-pp="))
            elif word in ("-cookie", "--cookie", "-inline-test-lib", "-loc-filename"):
                next(words, "")
            elif modelled.REWRITERS.fullmatch(word) or modelled.DRIVER_FLAGS.fullmatch(word):
                self.known.append(word)
            elif word != "--":
                self.unknown.append(word)

    def _camlp5(self, args: Sequence[str]) -> None:
        self.known.append("camlp5")
        words = iter(args)
        for word in words:
            if word == "-I":
                next(words, "")
            elif word not in ("-impl", "-intf", "-", "-LOG") and not _is_camlp5_part(word):
                self.unknown.append(word)


def _is_camlp5_part(word: str) -> bool:
    return bool(modelled.CAMLP5_PARTS.fullmatch(re.split(r"[/:]", word.rstrip("}"))[-1]))


def _links_camlp5(rule: list[Sexp]) -> bool:
    """Whether it runs `mkcamlp5`, and names no extension that we do not know."""
    words = " ".join(atoms(rule)).split()
    pairs = zip(words, words[1:], strict=False)
    packages = [it for flag, names in pairs if flag == "-package" for it in names.split(",")]
    objects = [it for it in words if re.search(r"\.cm(o|a|x|xa)\}?$", it)]
    runs = any(re.fullmatch(r"(%\{bin:)?mkcamlp5(\.opt)?\}?", it) for it in words)
    return runs and all(map(_is_camlp5_part, filter(None, packages + objects)))
