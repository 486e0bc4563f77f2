"""What a signature lets through, and a module as it is seen through one."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from tree_sitter import Node

from ..syntax import nodes as s
from ..syntax.tree import Tree, field, parts
from .declarations import INJECTING_EXTENSIONS, declarations_in, kinds_around
from .derived import derived
from .scope import (
    PARTIAL,
    UNREAD,
    Constructor,
    Entity,
    Global,
    Key,
    Label,
    Members,
    Module,
    Partial,
    Scope,
    Signature,
    Type,
    Unread,
    structure,
)


def signature(tree: Tree, node: Node, scope: Scope) -> Signature:
    """What a module type, or a whole interface file, lets through."""
    if node.type == "module_type_path":
        return scope.resolve(Signature, tree.path(node))
    if node.type in ("parenthesized_module_type", "module_type_constraint"):
        whole = signature(tree, parts(node)[0], scope)
        loses = any(_may_remove_names(it, whole) for it in parts(node)[1:])
        return Signature((), known=False) if loses else whole
    if node.type not in ("signature", "compilation_unit") or node.has_error:
        return Signature((), known=False)
    result = Signature(())
    for item in parts(node):
        extension = tree.text(parts(item)[0]) if item.type == "item_extension" else None
        if extension not in (None, *INJECTING_EXTENSIONS):
            return Signature((), known=False)  # such as `[%%if]`, which may drop other items
        if item.type.startswith("open_module"):
            scope = scope.opened(tree.path(parts(item)[0]))
            continue
        new = _specified(tree, item, scope)
        scope = Scope(scope).define(_inner_names(new))
        if not any(":=" in kinds_around(it, 1) for it in parts(item)):
            _extend(result, new)
    return result


def _may_remove_names(constraint: Node, whole: Signature) -> bool:
    """`with type t := u` takes the constructors of `t` away, and `with module M := N` takes `M`."""
    if ":=" not in kinds_around(constraint, 1):
        return False
    is_own_type = constraint.type == "constrain_type" and not any(
        it.type == "type_constructor_path" and parts(it)[1:] for it in parts(constraint)[:-1]
    )
    return not is_own_type or any(kind in (Constructor, Label) for kind, _ in whole.keys)


def _specified(tree: Tree, item: Node, scope: Scope) -> Signature:
    """What one item of a signature stands for."""
    result = Signature(())
    if item.type in ("value_specification", "external"):
        result.keys[Global, tree.name(parts(item)[0])] = None
    elif item.type in ("type_definition", "exception_definition", "item_extension"):
        result.keys |= dict.fromkeys(derived(tree, item, item.type == "item_extension"))
        for key, declared in declarations_in(tree, item):
            if key[0] is not Type and (
                key in result.keys or "private" in kinds_around(declared, 5)
            ):
                result.unsure.add(key)
            result.keys[key] = None
            result.abstract |= key[0] is Type and _is_abstract(declared)
    elif item.type == "module_definition":
        for binding in parts(item):
            inner = signature(tree, parts(binding)[-1], scope)
            result.keys[Module, tree.text(parts(binding)[0])] = inner
            result.abstract |= inner.abstract or not inner.known
    elif item.type == "module_type_definition":
        result.keys[Signature, tree.text(parts(item)[0])] = signature(tree, parts(item)[-1], scope)
    elif item.type == "include_module_type":
        inner = signature(tree, field(item, "module_type"), scope)
        return inner if inner.known else Signature((), keys={UNREAD: None}, abstract=True)
    return result


def _extend(whole: Signature, new: Signature) -> None:
    twice = {key for key in new.keys if key[0] in (Constructor, Label) and key in whole.keys}
    whole.unsure |= new.unsure | twice
    whole.keys |= new.keys
    whole.abstract |= new.abstract


def _inner_names(new: Signature) -> Members:
    """What the later items of a signature may take a module type from."""
    members: Members = (
        {UNREAD: Unread(("what a signature includes",))} if UNREAD in new.keys else {}
    )
    for (kind, name), inner in new.keys.items():
        if kind is Module or (kind is Signature and inner):
            members[kind, name] = inner if inner and kind is Signature else Module((name,), False)
    return members


def _may_have(members: Members, key: Key) -> bool:
    rest = members.get(PARTIAL)
    return rest.has(key) if isinstance(rest, Partial) else key in members or UNREAD in members


def _is_abstract(binding: Node) -> bool:
    words = [child.type for child in binding.children]
    return "=" not in words or "private" in words


def _may_be_polymorphic(value: Global) -> bool:
    """OCaml gives the result of a call one type only."""
    return value.binding is not None and not isinstance(value.binding.value, s.Apply | s.Literal)


def _exported(value: Global, path: s.Path) -> Global:
    """`let f = Inner.f`. The signature may give it a narrower type than its own module uses.

    So the two are different entities, and copied code never calls one by the other's name.
    """
    assert value.binding
    name, span = path[-1], value.binding.span.derived()
    binding = s.Binding(s.Pattern("name", name), s.Name(span, (name,)), span)
    return Global(path, binding=binding, scope=Scope().define({(Global, name): value}))


def _apart(member: Entity) -> Entity:
    """A constructor or label that outside its module may not build, or may be a namesake."""
    return replace(member, opaque=True) if isinstance(member, Constructor) else replace(member)


def restrict(module: Module, through: Signature, path: s.Path, seal: bool) -> Module:
    """`module` as seen through a signature.

    With `seal`, the signature may hide what types are. A body that is copied out from behind it
    would then not type-check, so its values are only ever used by name.
    """
    if not through.known or module.functor:
        return Module(path, known=False)
    members: Members = {}
    for (kind, name), inner in through.keys.items():
        if kind is Unread:
            members[UNREAD] = Unread(path)
            continue
        if kind is Partial:  # the implementation derives the same, or the user wrote it out
            members[PARTIAL] = Partial(path, has=partial(_may_have, module.members))
            continue
        member = inner if inner and kind is Signature else module.member(kind, name)
        if isinstance(member, Module) and inner:
            inner = replace(inner, abstract=inner.abstract or through.abstract)
            member = restrict(member, inner, (*path, name), seal)
        elif isinstance(member, Global) and seal and (through.abstract or not member.known):
            member = Global((*path, name), sealed=member)
        elif isinstance(member, Global) and seal and _may_be_polymorphic(member):
            member = _exported(member, (*path, name))
        elif kind in (Constructor, Label) and (
            member.has_namesake or (kind, name) in through.unsure
        ):
            member = _apart(member)
        members[kind, name] = member
    return structure(path, members)
