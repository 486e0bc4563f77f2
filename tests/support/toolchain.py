"""Compile and run OCanren programs with dune, for the tests and the benchmark.

`find_toolchain` picks real OCanren when findlib knows it, and otherwise the stand-in under
`tests/support/standin`, which it installs once under `.cache/`. If `OCANREN_PD_OCAML` names
the prefix of another OCaml, that one compiles the stand-in and the programs. No pytest is needed.
"""

import fcntl
import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
STANDIN = ROOT / "tests" / "support/standin"
RELAY = ROOT / "tests" / "support/relay"
CACHE = ROOT / ".cache" / "standin"
QUERIES = "(* queries *)"
BUILD_TIMEOUT = 900
NO_CAMLP5 = "it needs real OCanren, and a camlp5 with its syntax named pp5-ocanren"

HOW_TO_INSTALL = """\
  Debian, Ubuntu: sudo apt-get install ocaml ocaml-dune ocaml-findlib libppxlib-ocaml-dev
  with opam:      opam install dune ocamlfind ppxlib && eval $(opam env)"""

STANZA = """\
(executable
 (name {main})
 (modes byte exe)
 (libraries OCanren)
 (flags (:standard -rectypes))
 (preprocess (pps OCanren-ppx.ppx_fresh)))
"""


class ToolchainError(Exception):
    """OCaml is missing or broken, as opposed to a program being wrong."""


@dataclass(frozen=True, slots=True)
class Program:
    """The files of one executable. One named `dune` replaces the usual stanza."""

    files: Mapping[str, str | bytes]
    main: str = "main"


@dataclass(frozen=True, slots=True)
class Outcome:
    """What a program printed, and why it did not compile or finish, if so."""

    output: str = ""
    error: str | None = None
    log: str = ""  # its standard error

    def unwrap(self) -> str:
        """The output of a program that has to have run to its end."""
        if self.error is not None:
            raise AssertionError(self.error)
        return self.output


@dataclass(frozen=True, slots=True)
class Built:
    """An executable, or the compiler's error."""

    executable: Path
    error: str | None = None
    env: Mapping[str, str] = field(default_factory=os.environ.copy)

    def run(self, *args: str, timeout: float = 20, runtime: str = "strict") -> Outcome:
        """`runtime` is the value of `OCANREN_PD_RUNTIME`, so by default a fall-back is an error."""
        if self.error is not None:
            return Outcome(error=self.error)
        command, env = [self.executable, *args], {**self.env, "OCANREN_PD_RUNTIME": runtime}
        try:
            done = subprocess.run(
                command, env=env, capture_output=True, timeout=timeout, check=False
            )
        except subprocess.TimeoutExpired as expired:
            return Outcome(_text(expired.stdout), f"still running after {timeout} s")
        error = f"exit status {done.returncode}\n{_text(done.stderr)}" if done.returncode else None
        return Outcome(_text(done.stdout), error, _text(done.stderr))


@dataclass(frozen=True, slots=True)
class Toolchain:
    """An OCanren to compile against. Under `env`, dune finds it and `pp_fresh` is on the path."""

    real: bool
    location: Path
    env: Mapping[str, str]

    def __str__(self) -> str:
        library = "real OCanren" if self.real else "the OCanren stand-in"
        version = _call(["ocamlopt", "-version"], self.env).stdout.strip()
        return f"{library} ({self.location}) on OCaml {version}"

    @property
    def camlp5(self) -> str | None:
        """A camlp5 with OCanren's and GT's syntax: the `pp5-ocanren` on the path, if any."""
        return shutil.which("pp5-ocanren", path=self.env["PATH"]) if self.real else None

    def dune(self, project: Path, command: str, *args: str) -> subprocess.CompletedProcess[str]:
        """Run dune with `project` as its root, even if that lies inside another project."""
        return _call(["dune", command, "--root", ".", *args], self.env, project)

    def build(
        self,
        programs: Mapping[str, Program],
        directory: Path,
        profile: str = "dev",
        bytecode: bool = False,
    ) -> dict[str, Built]:
        """Compile in one run of dune. A program that fails does not stop the others."""
        directory.mkdir(parents=True, exist_ok=True)
        (directory / "dune-project").write_text("(lang dune 2.9)\n")
        suffix = ".bc" if bytecode else ".exe"
        targets = {name: _lay_out(name, it, directory, suffix) for name, it in programs.items()}
        if not targets:
            return {}
        done = self.dune(directory, "build", "--profile", profile, *map(str, targets.values()))
        built = {}
        for name, target in targets.items():
            executable = directory / "_build" / "default" / target
            error = None if executable.exists() else _errors_in(target.parent, done.stderr)
            built[name] = Built(executable, error, self.env)
        return built

    def run(
        self,
        programs: Mapping[str, Program],
        directory: Path,
        timeout: float = 20,
        bytecode: bool = False,
    ) -> dict[str, Outcome]:
        """Compile under dune's default warnings, then run each program."""
        built = self.build(programs, directory, bytecode=bytecode)
        return {name: program.run(timeout=timeout) for name, program in built.items()}


def split_fixture(path: Path) -> tuple[str, str]:
    """A fixture's program and its driver."""
    program, driver = path.read_text(encoding="utf-8").split(f"{QUERIES}\n")
    return program, driver


def with_driver(program: str | bytes, driver: str) -> Program:
    """`program` as a module, and `driver` as its client, so the program's `open`s stay its own."""
    return Program(
        {
            "answers.ml": (FIXTURES / "answers.ml").read_bytes(),
            "program.ml": program,
            "main.ml": f'open OCanren [@@warning "-33"]\nopen Program [@@warning "-33"]\n{driver}',
        }
    )


def find_toolchain() -> Toolchain:
    """Real OCanren if it is installed, else the stand-in. Raises `ToolchainError` without OCaml."""
    env = dict(os.environ)
    for tool in ("ocamlopt", "ocamlfind", "dune"):
        if shutil.which(tool) is None:
            raise _missing(tool)
    other = env.get("OCANREN_PD_OCAML")
    if not other and (real := _findlib("OCanren", env)):
        return Toolchain(True, real, env)
    ppxlib = _findlib("ppxlib", env)
    if ppxlib is None:
        raise _missing("ppxlib")
    prefix = _install({".": STANDIN}, env, (ppxlib / "META").read_bytes())
    if other:
        env = _switch_to(Path(other).resolve(), env)
        env["OCANREN_PD_PP_FRESH"] = str(prefix / "bin" / "pp_fresh")
        parts = {"dune-project": STANDIN / "dune-project", "src": STANDIN / "src", "ppx": RELAY}
        prefix = _install(parts, env)
    for variable, folder in (("OCAMLPATH", "lib"), ("PATH", "bin")):
        env[variable] = os.pathsep.join(filter(None, [str(prefix / folder), env.get(variable)]))
    return Toolchain(False, prefix, env)


def _switch_to(ocaml: Path, env: Mapping[str, str]) -> dict[str, str]:
    """`env` with the compiler under `ocaml`, and without the libraries of the usual one."""
    stdlib = ocaml / "lib" / "ocaml"
    if not (ocaml / "bin" / "ocamlopt").exists() or not stdlib.is_dir():
        raise ToolchainError(f"OCANREN_PD_OCAML: {ocaml} has no bin/ocamlopt and lib/ocaml")
    findlib = CACHE / f"{hashlib.sha256(bytes(ocaml)).hexdigest()[:16]}.conf"
    if not findlib.exists():
        draft = findlib.with_suffix(f".{os.getpid()}")
        draft.write_text(f'path="{stdlib}"\nstdlib="{stdlib}"\nldconf="ignore"\n')
        draft.replace(findlib)
    return {
        **env,
        "PATH": f"{ocaml / 'bin'}{os.pathsep}{env['PATH']}",
        "OCAMLFIND_CONF": str(findlib),
        "OCAMLPATH": "",
        "CAML_LD_LIBRARY_PATH": str(stdlib / "stublibs"),
        # conda-forge's compilers were built elsewhere, and find their files only through these.
        "OCAMLLIB": str(stdlib),
        "OCAML_PREFIX": str(ocaml),
    }


def _install(parts: Mapping[str, Path], env: Mapping[str, str], depends: bytes = b"") -> Path:
    """Build the dune project that `parts` make up, unless it is cached, and return its prefix."""
    files = {
        Path(name, path.relative_to(part)): path.read_bytes()
        for name, part in parts.items()
        for path in [part, *sorted(part.glob("*")), *sorted(part.glob("[a-z]*/*"))]
        if path.is_file()
    }
    key = hashlib.sha256(_call(["ocamlopt", "-config"], env).stdout.encode() + depends)
    for path, data in files.items():
        key.update(bytes(path) + data)
    home = CACHE / key.hexdigest()[:16]
    prefix, source, stamp = home / "prefix", home / "source", home / "installed"
    CACHE.mkdir(parents=True, exist_ok=True)
    # Parallel test workers all arrive here at once: one builds, and the others wait for it.
    with (CACHE / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not stamp.exists():
            (CACHE / ".gitignore").write_text("*\n")
            shutil.rmtree(home, ignore_errors=True)
            for path, data in files.items():
                (source / path).parent.mkdir(parents=True, exist_ok=True)
                (source / path).write_bytes(data)
            for command in (
                ["build", "@install"],
                ["install", "--prefix", str(prefix), "--libdir", str(prefix / "lib")],
            ):
                done = _call(["dune", *command, "--root", ".", "--profile", "release"], env, source)
                if done.returncode:
                    raise ToolchainError(f"cannot build the OCanren stand-in:\n{done.stderr}")
            shutil.rmtree(source)
            stamp.touch()
    return prefix


def _lay_out(name: str, program: Program, directory: Path, suffix: str) -> Path:
    """Write a program into a folder of its own, and return its dune target."""
    # Dune skips folders that start with `_` or `.`, and two names may differ in punctuation only.
    digest = hashlib.sha256(name.encode()).hexdigest()[:6]
    folder = Path(f"p{digest}_{re.sub(r'[^A-Za-z0-9]+', '_', name)}")
    shutil.rmtree(directory / folder, ignore_errors=True)
    (directory / folder).mkdir()
    for file, content in {"dune": STANZA.format(main=program.main), **program.files}.items():
        data = content.encode() if isinstance(content, str) else content
        (directory / folder / file).write_bytes(data)
    target = folder / f"{program.main}{suffix}"
    # Success is told by the executable being there, so an earlier build's must not be.
    (directory / "_build" / "default" / target).unlink(missing_ok=True)
    return target


def _errors_in(folder: Path, log: str) -> str:
    """The part of dune's log that is about `folder`, or all of it if none names that."""
    messages = re.split(r'^(?=File ")', log, flags=re.MULTILINE)
    return "".join(text for text in messages if text.startswith(f'File "{folder}/')) or log


def _findlib(package: str, env: Mapping[str, str]) -> Path | None:
    done = _call(["ocamlfind", "query", package], env)
    return None if done.returncode else Path(done.stdout.strip())


def _missing(what: str) -> ToolchainError:
    return ToolchainError(f"{what} is not installed. To get it:\n{HOW_TO_INSTALL}")


def _call(
    command: list[str], env: Mapping[str, str], cwd: Path | None = None
) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        cwd=cwd,
        env=env,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=BUILD_TIMEOUT,
        check=False,
    )


def _text(output: bytes | None) -> str:
    return (output or b"").decode(errors="replace")
