"""Random dune projects.

Every module has the same members with values of its own, and names come from a small pool. So a
name that is resolved wrongly still compiles, and shows in the answers.
"""

from dataclasses import dataclass, field
from random import Random

from tests.support.dune_workspace import SHOW

NAMES = ["Board", "Config", "Term", "Nat", "List", "Fresh", "Std", "Env"]
OCANRENS = {"Fresh", "Std", "Env"}  # under `open OCanren`, the text cannot name a module by these
STDS = {"Nat", "List"}  # nor by these under `open OCanren.Std`
INTERFACE = "val limit : int\nval pick : int OCanren.ilogic -> OCanren.goal\n"


@dataclass
class Library:
    name: str
    wrapped: bool
    shown: list[str] = field(default_factory=list)  # its public modules
    private: list[str] = field(default_factory=list)  # these hide their namesakes when opened
    passed_on: list["Library"] = field(default_factory=list)

    @property
    def prefix(self) -> str:
        return f"{self.name.capitalize()}." * self.wrapped


def project(seed: int) -> dict[str, str]:
    return _Project(Random(seed)).files


class _Project:
    def __init__(self, random: Random) -> None:
        self.random, self.count = random, 0
        self.implicit = not self.chance(0.25)
        setting = f"(implicit_transitive_deps {str(self.implicit).lower()})"
        self.files = {"dune-project": f"(lang dune 2.9)\n{setting}\n"}
        self.libraries: list[Library] = []
        self.unwrapped: set[str] = set()  # no two such modules may share a name
        self.portable: list[str] = []  # files that need no more than a sibling `Config`
        for index in range(random.randint(1, 3)):
            self.libraries.append(self.stanza(Library(f"lib{index}", self.chance(0.65))))
        self.stanza(Library("bin", True))

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def number(self) -> int:
        self.count += 1
        return 10 * self.count

    def stanza(self, own: Library) -> Library:
        folder, random = own.name, self.random
        fields, stanzas = [], []
        seen, listed = self.dependencies(own)
        paths = [it.prefix + name for it in seen for name in it.shown]
        wrapped = [it for it in seen if it.wrapped]
        unusable: set[str] = set()
        if wrapped and self.chance(0.35):
            paths += (opened := random.choice(wrapped)).shown
            unusable.update(opened.private)
            self.open_by_flag(folder, opened, fields, stanzas)
        free = [it for it in NAMES if own.wrapped or it not in self.unwrapped]
        names = random.sample(free, min(len(free), random.randint(1, 4)))
        self.unwrapped.update(() if own.wrapped else names)
        nested = self.chance(0.25)
        stanzas += ["(include_subdirs unqualified)"] * nested
        if own.wrapped and self.portable and "Config" in names and self.chance(0.7):
            stanzas.append(f"(copy_files ../{random.choice(self.portable)})")
            extra = ["Shared"]
        elif own.wrapped and "Config" in names and not nested and self.chance(0.5):
            goal = "q === OCanren.inj Config.limit"
            text = f"open OCanren\nlet limit = 1\nlet pick q = conde [ {goal}; failure ]\n"
            self.files[f"{folder}/shared.ml"] = text
            self.portable.append(f"{folder}/shared.ml")
            extra = ["Shared"]
        else:
            extra = []
        for index, name in enumerate(names):
            text = self.module(
                name, [*paths, *names[:index]], wrapped, unusable | set(names[index:])
            )
            self.place(folder, name, text, nested, stanzas)
        if names and self.chance(0.1):
            sed = "(action (run sed s/limit.=.[0-9]/limit=4/ %{input-file}))"
            fields.append(f"(preprocess (per_module ({sed} {random.choice(names)})))")
        if self.chance(0.2) and (spare := sorted(set(NAMES) - set(names))):
            decoy = random.choice(spare)  # a file that is no module of this stanza
            self.files[f"{folder}/{decoy.lower()}.ml"] = self.module(decoy, [], [], set())
            fields.append(f"(modules :standard \\ {decoy})")
        if folder == "bin":
            # Those that it does not name must stay out of the executable.
            usable = [*paths, *extra, *random.sample(names, len(names) // 2)]
            hidden = unusable | (set(names) - set(usable))
            text = self.module("Main", usable, wrapped, hidden, most=4)
            self.files["bin/main.ml"] = f"{text}let main = pick{SHOW}"
            head = "executable (name main)"
        else:
            head = f"library (name {folder}) (wrapped {str(own.wrapped).lower()})"
            self.publish(own, names + extra, fields)
        stanzas.append(f"({head} (modes byte) (libraries {' '.join(listed)}) {' '.join(fields)})")
        self.files[f"{folder}/dune"] = "\n".join(stanzas) + "\n"
        return own

    def dependencies(self, own: Library) -> tuple[list[Library], list[str]]:
        seen, listed = [], ["OCanren"]
        for library in (it for it in self.libraries if self.chance(0.7)):
            if self.chance(0.15):
                way = f"{own.name}_{library.name}"
                self.files[f"{own.name}/{way}.yes.ml"] = self.files[f"{own.name}/{way}.no.ml"] = ""
                choices = f"({library.name} -> {way}.yes.ml) (-> {way}.no.ml)"
                listed.append(f"(select {way}.ml from {choices})")
            elif own.name != "bin" and self.chance(0.3):
                listed.append(f"(re_export {library.name})")
                own.passed_on += [library, *library.passed_on]
            else:
                listed.append(library.name)
            seen += [library, *library.passed_on]
        if self.implicit:
            own.passed_on = seen
        return seen, listed

    def open_by_flag(self, folder: str, opened: Library, fields: list, stanzas: list) -> None:
        flags = f"-open {opened.prefix[:-1]}"
        match self.random.randrange(3):
            case 0:
                fields.append(f"(flags :standard {flags})")
            case 1:
                stanzas.append(f"(env (_ (flags :standard {flags})))")
            case _:
                self.files[f"{folder}/opens"] = f"({flags})"
                fields.append("(flags :standard (:include opens))")

    def place(self, folder: str, name: str, text: str, nested: bool, stanzas: list[str]) -> None:
        stem = name.lower()
        if nested and self.chance(0.5):
            self.files[f"{folder}/deep/{stem}.ml"] = text
        elif self.chance(0.1):
            self.files[f"{folder}/{stem}.txt"] = text
            stanzas.append(f"(rule (copy {stem}.txt {stem}.ml))")
        elif self.chance(0.1):
            self.files[f"{folder}_texts/{stem}.ml"] = text
            stanzas.append(f"(copy_files ../{folder}_texts/{stem}.ml)")
        else:
            self.files[f"{folder}/{stem}.ml"] = text

    def publish(self, own: Library, names: list[str], fields: list[str]) -> None:
        own.shown = names
        if own.wrapped and self.chance(0.25):  # a main module, which shuffles and narrows them
            shown = [it for it in names if it != "List"]
            items = [
                f"module {new}' = {old}"
                for new, old in zip(shown, self.random.sample(shown, len(shown)), strict=True)
            ]
            narrowed = f": sig {INTERFACE} end" * self.chance(0.3)
            items += [f"module {it} {narrowed} = {it}'" for it in shown]
            self.files[f"{own.name}/{own.name}.ml"] = "\n".join(items) + "\n"
            own.shown = shown
        elif own.wrapped and names[1:] and self.chance(0.3):
            fields.append(f"(private_modules {names[0]})")
            own.private, own.shown = names[:1], names[1:]

    def module(
        self, name: str, paths: list[str], wrapped: list[Library], later: set[str], most: int = 2
    ) -> str:
        """It names none of `later`, such as the siblings that depend on it."""
        random = self.random
        lines, barred = ["open OCanren"], later | OCANRENS
        if self.chance(0.4):
            lines.append("open OCanren.Std")
            barred |= STDS
        if wrapped and self.chance(0.4):
            opened = random.choice(wrapped)
            lines.append(f"open {opened.prefix[:-1]}")
            paths, barred = paths + opened.shown, barred | set(opened.private)
        paths = [it for it in paths if it.split(".")[0] not in barred]
        init = "Stdlib.List.init" if "List" in barred else "List.init"
        std = "OCanren.Std"
        branches = [f"q === !!{self.number()}"]
        for _ in range(random.randint(1, most)):
            limit = f"{random.choice(paths)}.limit" if paths else "limit"
            forms = [
                f"{random.choice(paths)}.pick q" if paths else "failure",
                f"{random.choice(paths)}.pick q" if paths else "q === !!opaque",
                f"q === !!({limit} + opaque)",
                f"{std}.List.membero ({std}.list (!!) ({init} {limit} Fun.id)) q",
                f"call_fresh (fun t -> two t &&& (q === !!{self.number()}))",
            ]
            branches.append(random.choice(forms))
        if name == "List":
            lines.append(f"let init n f = Stdlib.List.init n (fun i -> f (i + {self.number()}))")
        step = f"t === !!(S u) &&& (n === {std}.Nat.s m) &&& depth u m"
        lines += [
            f'let () = print_string "{name}{self.number()} "',
            f"let limit = {random.randint(1, 3)}",
            f'let opaque = int_of_string "{self.number()}"',
            "type 'a t = Z | S of 'a",
            f"let rec depth t n = conde [ t === !!Z &&& (n === {std}.Nat.o);",
            f"  call_fresh (fun u -> call_fresh (fun m -> delay (fun () -> {step}))) ]",
            f"let two t = depth t ({std}.nat 2)",
            f"let pick q = conde [ {'; '.join(branches)} ]",
        ]
        return "\n".join(lines) + "\n"
