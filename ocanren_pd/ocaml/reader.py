"""A source file as a core program with entries, and the goals that users type against it."""

from __future__ import annotations

import re
from functools import cached_property

from .. import source as sources
from ..core.goals import Barrier, subgoals
from ..core.terms import Var
from ..errors import Error
from ..options import Options
from ..source import Source
from . import syntax as s
from .effects import mentions
from .entries import Entry, EntryFinder
from .evaluate import TOO_MANY_ARGUMENTS, Env, Evaluator
from .expressions import Tree
from .lexer import tokens
from .lift import Lifter
from .modules import Elaborator, Item
from .order import order_sensitive
from .project import Project
from .scope import Global, Scope
from .spell import Speller
from .values import Function, Stuck, Unknown, positional

_RELATIONAL = frozenset(["===", "=/=", "&&&", "|||", "conde", "fresh", "Fresh", "ocanren"])
_ITEM_START = re.compile(r"(let|type|module|open|include|exception|class|[A-Z]{2,})\b|[@#]|\[[%@]")
_DEFINITION = re.compile(r"\s*[a-z_][\w']*[\w'\s()~]*=(?![=/])")


class Reader:
    def __init__(self, source: Source, options: Options) -> None:
        self.source = source
        self.project = Project(source, options)
        self.evaluator = Evaluator()
        self.lifter = Lifter(self.evaluator)
        self.program = self.lifter.program
        self._finder = EntryFinder(self.lifter)
        self._home = [source]
        self._unit = self.project.elaborate(source)
        self._scope = self._unit.scope
        self.entries = [entry for it in self._unit.items for entry in self._finder.entries(it)]
        self._report_syntax_errors()
        # A goal that is given again replaces the one that an earlier run stored in the file.
        named = {re.split(r"[^\w']", it.strip())[0]: it for it in source.stored_goals}
        named |= {re.split(r"[^\w']", it.strip())[0]: it for it in options.goals}
        self.goals = [self._add_goal(goal.strip()) for goal in named.values()]

    @cached_property
    def uses_minikanren(self) -> bool:
        """Whether the file is for OCanren's forerunner, where other names would be needed."""
        text = self.source.text
        return "MiniKanren" in text and any(it.text.startswith("MiniKanren") for it in tokens(text))

    def speller(self, entry: Entry) -> Speller:
        return Speller(entry.env.scope, entry.env.locals, self._home, self.evaluator.constants)

    def order_sensitive(self) -> list[Entry]:
        """The entries that may run under `only_head` or the like."""
        entries = self.entries + self.goals
        items = self._unit.items + [goal.item for goal in self.goals]
        relations = {entry.entity for entry in entries if entry.entity}
        reached, committing = order_sensitive(items, self.evaluator.effects, relations)
        spans = {item.span.start for item in committing}
        return [
            it
            for it in entries
            if (it.entity in reached if it.entity else it.item.span.start in spans)
        ]

    def _report_syntax_errors(self) -> None:
        """Outside relations, what we cannot parse may be a syntax extension that we do not know."""
        relations = {entry.entity.path[-1] for entry in self.entries if entry.entity}
        for error, item in self._unit.errors:
            words = [token.text for token in tokens(item.text) if token.kind != "comment"]
            defines_function = (
                words[:1] == ["let"] and "=" not in words[:3] and "(" not in words[1:2]
            )
            continues_relation = not _ITEM_START.match(item.text) and any(
                it.entity and not self.source.text[it.item.span.end : item.start].strip()
                for it in self.entries
                if it.item.span.end <= item.start
            )
            if (
                not _RELATIONAL.isdisjoint(words)
                or (defines_function and not relations.isdisjoint(words))
                or continues_relation
            ):
                raise Error("syntax error in a relation", _first_line(error).location)
            message = "cannot parse this; what it defines is taken as opaque"
            self.project.warnings.append((_first_line(error).location, message))

    def _parse(self, text: str, flag: str, prefix: str) -> tuple[Item, Scope]:
        """One item after the end of the file. `prefix` is not part of what the user typed."""
        source = sources.plain(prefix + text, flag)
        tree = Tree(s.Span(source, 0, len(source.text)), self._unit.syntax)
        elaborator = Elaborator(tree)
        _, scope = elaborator.structure(tree.root, self._scope, ())
        self._home.append(source)
        if elaborator.errors or len(elaborator.items) != 1 or len(tree.root.children) > 1:
            place = elaborator.errors[0][0] if elaborator.errors else tree.span(tree.root)
            raise Error(f"syntax error in {text!r}", place.location)
        return elaborator.items[0], scope

    def _add_goal(self, text: str) -> Entry:
        entry = self._definition(text, "--goal")
        self._scope = entry.item.after
        return entry

    def _definition(self, text: str, flag: str) -> Entry:
        if not _DEFINITION.match(text):
            example = "'sat s fm = evalo s fm !!true'"
            raise Error(f"{flag} takes a definition, such as {example}, not {text!r}")
        item, _ = self._parse(text, flag, "let ")
        value = item.values[0]
        body, params = (value.body, value.params) if isinstance(value, s.Lambda) else (value, ())
        self._check(body, [name for it in params for name in it.pattern.names()], item.scope)
        entry = self._finder.relation(item.globals[0], item)
        if entry is None:
            raise Error(f"{text!r} is not a goal", body.span.location)
        return entry

    def query(self, text: str, flag: str) -> Entry:
        """A definition, or a goal whose unknown names and missing arguments are its variables."""
        if _DEFINITION.match(text):
            entry = self._definition(text, flag)
        else:
            item, _ = self._parse(text, flag, "")
            goal = item.values[0]
            heads = [it.function for it in s.descendants(goal) if isinstance(it, s.Apply)]
            called = {name for it in [*heads, goal] if isinstance(it, s.Name) for name in it.path}
            names = [it for it in s.free_names(goal) if it not in called and self._is_variable(it)]
            self._check(goal, names, item.scope, partial=True)
            params = tuple(s.Param(s.Pattern("name", name)) for name in names)
            function = s.Lambda(goal.span.derived(), params, goal) if params else goal
            entry = Entry(kind="query", name=text, span=goal.span, item=item, env=Env(item.scope))
            self._finder.read(entry, self.evaluator.evaluate(function, entry.env))
        if entry.definition is None:
            raise Error(f"cannot read this goal: {entry.reason}", entry.span.location)
        return entry

    def _is_variable(self, name: str) -> bool:
        """OCanren's own `q` and `qr` count the variables of a `run`; nobody means those here."""
        entity = self._scope.resolve(Global, (name,))
        return not entity.known or entity.path in (("OCanren", "q"), ("OCanren", "qr"))

    def _check(self, goal: s.Expr, params: list[str], scope: Scope, partial: bool = False) -> None:
        """Refuse unknown names, and calls with the wrong number of arguments."""
        lambda_ = s.Lambda(goal.span, tuple(s.Param(s.Pattern("name", it)) for it in params), goal)
        heads = [it.function for it in s.descendants(goal) if isinstance(it, s.Apply)]
        called = {it.path[-1] for it in [*heads, goal] if isinstance(it, s.Name)}
        for entity in mentions(lambda_, scope):
            if isinstance(entity, Global) and not entity.known:
                name = entity.path[-1]
                # Only a call has to be visible: a term may come from a module that we cannot read.
                head = goal.function if isinstance(goal, s.Apply) else goal
                is_head = isinstance(head, s.Name) and head.path[-1] == name
                if is_head or not (self.project.unread or len(entity.path) > 1 and name in called):
                    named = (it for it in s.descendants(goal) if isinstance(it, s.Name))
                    place = next(it.span for it in named if it.path[-1] == name)
                    raise Error(f"unknown name {'.'.join(entity.path)}", place.location)
        self._check_arity(goal, lambda_, scope, partial)

    def _check_arity(self, goal: s.Expr, function: s.Lambda, scope: Scope, partial: bool) -> None:
        try:
            closure = self.evaluator.evaluate(function, Env(scope))
            value = self.evaluator.call(closure, positional([Var("x") for _ in function.params]))
        except Stuck:
            return
        values = [value]
        if self.evaluator.is_goal(value):
            barriers = [it for it in subgoals(self.lifter.entry(value)) if isinstance(it, Barrier)]
            values = [it.code for it in barriers if isinstance(it.code, Function | Unknown)]
        for part in values:
            if isinstance(part, Unknown) and part.symbol.name == TOO_MANY_ARGUMENTS:
                raise Error("a relation is given too many arguments", goal.span.location)
            missing = self.evaluator.parameters(part)
            if missing and not (partial and part is value):
                message = f"a relation is given too few arguments: it takes {len(missing)} more"
                raise Error(message, goal.span.location)


def _first_line(span: s.Span) -> s.Span:
    return span._replace(end=span.start + len(span.text.split("\n")[0].rstrip("\r")))
