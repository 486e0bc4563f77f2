"""A Prolog file as predicates with their clauses, after its directives have had their say.

Nothing is checked for purity here: a predicate that no goal reaches may do as it likes.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from ...errors import Error, Location
from ...files.source import Source
from . import grammar, parser
from .builtins import CONTROL
from .libraries import operators_of
from .operators import KINDS
from .syntax import Document, Indicator, Node, Span, Structure, elements, is_callable

# These change which clauses there are, or how the text reads, in ways that we do not follow.
_REFUSED = ("if", "elif", "else", "endif", "include")
_EXPANSIONS = ("term_expansion", "goal_expansion")
_READING_FLAGS = ("back_quotes", "character_escapes", "var_prefix", "rational_syntax")
_NOT_RUN = "this directive is not run, and is left out"
_HARMLESS = ("discontiguous", "style_check", "mode")
# Our own output is written with these as they are.
_FIXED_OPERATORS = ("','", "'|'", "{}", ":-", "=", "/")


@dataclass(frozen=True, slots=True)
class Rule:
    head: Structure
    body: Node | None


@dataclass(slots=True)
class Database:
    path: str
    dialect: parser.Dialect = field(default_factory=parser.Dialect)
    predicates: dict[Indicator, list[Rule]] = field(default_factory=dict)
    places: dict[Indicator, Span] = field(default_factory=dict)
    # Why a predicate cannot be read. It is an error once a goal reaches it.
    obstacles: dict[Indicator, tuple[Span, str]] = field(default_factory=dict)
    module: str | None = None
    exports: list[tuple[Indicator, Span]] = field(default_factory=list)
    operators: list[tuple[int, str, str]] = field(default_factory=list)
    exported_operators: int = 0  # how many of them, from the first
    imports: list[str] = field(default_factory=list)  # that may declare operators unseen
    occurs_check: bool = False
    warnings: list[tuple[Location, str]] = field(default_factory=list)

    def declare(self, predicate: Indicator, span: Span) -> list[Rule]:
        if predicate in CONTROL:
            raise span.error(f"{predicate} is built in, and cannot be given clauses")
        self.places.setdefault(predicate, span)
        return self.predicates.setdefault(predicate, [])

    def obstruct(self, predicate: Indicator, span: Span, reason: str) -> None:
        self.declare(predicate, span)
        self.obstacles.setdefault(predicate, (span, reason))


def read(source: Source) -> Database:
    database = Database(source.path)
    for items in grammar.clauses(Document(source)):
        match node := _term(database, items):
            case Structure("end_of_file", ()):
                break
            case Structure(":-" | "?-", (directives,)):
                for directive in elements(directives):
                    _obey(database, directive)
            case _:
                add_clause(database, node)
    return database


def _term(database: Database, items: list[grammar.Item]) -> Node:
    try:
        return parser.term(items, database.dialect, items[0].span)
    except Error as error:
        if not database.imports:
            raise
        advice = (
            f"{error.message}. The operators of {', '.join(database.imports)} are not known. "
            "If this is one of them, declare it with op/3."
        )
        raise Error(advice, error.location) from None


def add_clause(database: Database, clause: Node) -> None:
    body: Node | None = None
    arrow, head = ":-", clause
    if isinstance(clause, Structure) and clause.name in (":-", "-->", "=>") and clause.args[1:]:
        arrow, head, body = clause.name, clause.args[0], clause.args[1]
    if not isinstance(head, Structure) or not is_callable(head):
        raise head.span.error("the head of a clause has to be an atom or a compound term")
    name, arity = head.indicator
    if name in _EXPANSIONS and arity in (2, 4):
        raise head.span.error(f"{name} rewrites the program as it loads, which is not supported")
    if (name, arity) == (":", 2):
        # It may be this very module, and then the predicate has a clause that we would miss.
        inner = head.args[1]
        if isinstance(inner, Structure) and inner.indicator not in CONTROL:
            reason = "a clause with a module in its head is not supported"
            database.obstacles.setdefault(inner.indicator, (head.span, reason))
    elif arrow != ":-":
        if (name, arity) == ("','", 2) and isinstance(head.args[0], Structure):
            name, arity = head.args[0].indicator
        if arrow == "-->":
            reason = "grammar rules are not supported. Write the two list arguments out."
            database.obstruct(Indicator(name, arity + 2), head.span, reason)
        else:
            database.obstruct(Indicator(name, arity), head.span, "a => rule commits, like a cut")
    else:
        database.declare(head.indicator, head.span).append(Rule(head, body))


def indicator(node: Node) -> Indicator | None:
    """What `name/2` or `name//0` stands for."""
    match node:
        case Structure("/" | "//" as slash, (Structure(name, ()), Structure(arity, ()))):
            if arity.isdigit() and len(arity) < 5:
                return Indicator(name, int(arity) + (2 if slash == "//" else 0))
    return None


def _obey(database: Database, directive: Node) -> None:
    span = directive.span
    match directive:
        case Structure("op", (_, _, _)):
            _declare_operators(database, directive)
        case Structure("module", (Structure(name, ()), exports)):
            database.module = name
            for export in elements(exports):
                if isinstance(export, Structure) and export.indicator == ("op", 3):
                    _declare_operators(database, export)
                else:
                    database.exports.append((_named(export), export.span))
            database.exported_operators = len(database.operators)
        case Structure("dynamic", (names,)):
            for node in elements(names):
                database.declare(_named(node), node.span)
        case Structure("table" | "multifile" as name, (names,)):
            reason = {
                "table": "a tabled predicate is not supported: it gives each answer once",
                "multifile": "a multifile predicate is not supported: it has clauses elsewhere",
            }[name]
            for node in elements(names):
                while isinstance(node, Structure) and node.indicator in (("as", 2), (":", 2)):
                    node = node.args[node.name == ":"]
                if isinstance(node, Structure):
                    database.obstacles[indicator(node) or node.indicator] = (span, reason)
        case Structure("set_prolog_flag", (Structure("double_quotes"), Structure(value))):
            if value not in ("string", "codes", "chars", "atom"):
                raise span.error("double_quotes has to be string, codes, chars or atom")
            database.dialect.double_quotes = value
        case Structure("set_prolog_flag", (Structure("occurs_check"), Structure(value))):
            database.occurs_check = value == "true"
        case Structure("set_prolog_flag", (Structure(flag), _)) if flag in _READING_FLAGS:
            raise span.error(f"the flag {flag} changes how Prolog reads, and is not supported")
        case Structure("encoding", (Structure(value),)):
            actual = "utf8" if span.document.encoding == "utf-8" else "iso_latin_1"
            if value != actual and not span.document.text.isascii():
                raise span.error(f"this file reads as {actual}. Save it as UTF-8, and say utf8.")
        case Structure(name) if name in _REFUSED:
            raise span.error(f"the directive {name} is not supported")
        case Structure("use_module", (Structure("library", (Structure("dif"),)), *_)):
            pass
        case Structure("use_module" | "ensure_loaded" | "reexport", (files, *wanted)):
            for file in elements(files):
                _import(database, file, wanted)
            database.warnings.append((span.locate(), _NOT_RUN))
        case Structure(name) if name in _HARMLESS:
            pass
        case _:
            database.warnings.append((span.locate(), _NOT_RUN))


def _import(database: Database, file: Node, wanted: list[Node]) -> None:
    """The output declares the library's operators itself, since it does not load the library."""
    found = None
    match file:
        case Structure("library", (Structure(name, ()) | Structure("/", (_, Structure(name))),)):
            found = operators_of(name)
    if found is None or wanted:  # a list of imports may leave operators out
        database.imports.append(file.span.document.text[file.span.start : file.span.end])
        return
    for declaration in found:
        database.dialect.operators.declare(*declaration)
        database.operators.append(declaration)


def _named(node: Node) -> Indicator:
    if found := indicator(node):
        return found
    raise node.span.error("expected a predicate, written as name/arity")


def _declare_operators(database: Database, directive: Structure) -> None:
    match directive.args:
        case (Structure(priority, ()), Structure(kind, ()), names) if (
            priority.isdigit() and int(priority) <= 1200 and kind in KINDS
        ):
            for node in elements(names):
                if not isinstance(node, Structure) or node.args or not is_callable(node):
                    raise node.span.error("an operator has to be an atom")
                if node.name in _FIXED_OPERATORS:
                    raise node.span.error(f"the operator {node.name} cannot be changed")
                database.dialect.operators.declare(int(priority), kind, node.name)
                database.operators.append((int(priority), kind, node.name))
        case _:
            kinds = ", ".join(KINDS)
            raise directive.span.error(f"op needs a priority up to 1200 and one of {kinds}")
