"""Every reason for stopping or for leaving something alone. Only this file has their words."""

from __future__ import annotations

from typing import NamedTuple


class Reason(NamedTuple):
    wording: str
    details: tuple[object, ...] = ()

    def of(self, *details: object) -> Reason:
        return Reason(self.wording, details)

    def __str__(self) -> str:
        return self.wording.format(*self.details)


class Refusal(Exception):
    """An entry, or a part of one, stays as it is."""

    def __init__(self, reason: Reason) -> None:
        super().__init__(reason)
        self.reason = reason


# Why the reader could not evaluate something.
CONSTRUCT = Reason("{}")
WILDCARD = Reason("a wildcard")
MATCH_FAILS = Reason("a match that fails")
RECURSIVE_VALUE = Reason("a recursive value")
HUGE_VALUE = Reason("a value that is too large")
SEALED = Reason("{} is behind a signature with abstract types")
TOO_LONG = Reason("a computation that is too long")
OPAQUE = Reason("{} is opaque")
TOO_MANY_ARGUMENTS = Reason("a call with too many arguments")
UNKNOWN_FUNCTION = Reason("a call of a function that is not known")
UNKNOWN_BRANCH = Reason("a branch on a plain OCaml value that is not known")
UNKNOWN_LIST = Reason("a list that is not known")
UNKNOWN_FIELD = Reason("a field of a record that is not known")
UNKNOWN_INJECTED = Reason("an injected value that is not known")
UNKNOWN_DATA = Reason("a plain OCaml value that is not known")
EFFECT = Reason("code with an effect")
MUTABLE = Reason("a record that may be mutable, or of another type with the same labels")
DATA_IN_TERM = Reason("plain data inside a term")
LABEL = Reason("a labelled argument that we do not expect")
NO_GOALS = Reason("an empty list of goals, which raises")
NOT_INJECTED = Reason("a term that is not injected")
OUT_OF_RANGE = Reason("a number out of range")
REDEFINED = Reason("{} is not OCanren's here, and {} expands to it")
UNUSUAL_CONSTRUCTOR = Reason("{} belongs to a GADT or an extensible type")
KEYWORD_IS_FUNCTION = Reason("{} is a function")
CALL = Reason("a call")
SEQUENCE = Reason("a sequence")
OCANRUN = Reason("ocanrun")
QUOTATION = Reason("a quotation that we cannot parse")
AMBIGUOUS = Reason("ppx and camlp5 read this `fresh` differently; say which applies with --syntax")
NOT_A_FUNCTION = Reason("it is not a function that we can read")
OPTIONAL = Reason("it has an optional parameter")
MAY_BE_HIDDEN = Reason("{} may define {}; qualify its names instead of opening it, or have it read")
TOO_MANY_GOALS = Reason("it expands to too many goals")
AT_LINE = Reason("line {}: {}")
AT_LINE_OF = Reason("line {} of {}: {}")

# Why code cannot be written at a place.
AFTER_DEFINITION = Reason("its code cannot be written again after its definition: {}")
HIDDEN = Reason("{} is hidden there; export it, or rename what hides it")
HIDDEN_MEMBER = Reason("{} is hidden, or has a namesake; write it with its module")
NO_TEXT = Reason("a goal has no text of its own")
LONG_TEXT = Reason("the code that it would have to quote is too long; move that into a function")
PREPROCESSOR = Reason("its text needs another file's preprocessor")
DEPENDENCY = Reason("ocamldep would take {} for another module of this program")
RESERVED = Reason("this file's preprocessor may not take {} for a name; rename it")
PLACE = Reason("{} would be another place; bind it outside the relation")
SHADOWED = Reason("{} may mean something else there; write it with its module")
NEEDS_TYPE = Reason("{} needs a type from the code around it; move its use into a function")
CLASS = Reason("the name of a class may mean something else there; move its use into a function")
WILDCARD_COLUMN = Reason("__ is named by its column, which would change; keep its goal on one line")
PRINTED_BLANK = Reason("a copy of its _ would rename those that a later REPR prints")
LOCAL_TYPE = Reason("an annotation names a type that is local to its definition; write _ for it")
POLYMORPHIC = Reason("it may call itself at other types")
MAY_BE_DATA = Reason("the result needs {} to be a term, and it may be plain data")
REENTERS = Reason("the result calls the recursive definition that it stands in")

# Why an entry is not tried.
SKIPPED = Reason("it is to be skipped")
NOT_NAMED = Reason("it is not named by --only")
COLD = Reason("the profile does not list it")
BUILD = Reason("we cannot tell how its file is compiled: {}")
COMMITTED = Reason("it may run under only_head, condo2 or wc, which would see a change")
NO_OCCURS_CHECK = Reason("the program turns the occurs check off, and specializing relies on it")
TANGLED = Reason("the result would post a disequality of tuples earlier, which can crash OCanren")
MINIKANREN = Reason("it is written for MiniKanren, which we read but do not write")
LARGE_INPUT = Reason("it has {} nodes, and the limit is {}")
ALL_BARRIERS = Reason("all of its goals are barriers")

# How specializing ended.
TIDIED = Reason("it needs no more than tidying")
CLOSED = Reason("the graph closed")
OUT_OF_STEPS = Reason("the step budget ran out")
UNROLLED = Reason("{}; its loops are unrolled")
REORDERED = Reason("its calls are reordered, and then {}")
DIRECTED = Reason("its calls are reordered for {}")
OVER_BUDGET = Reason("the result would be over the size budget")
ALL_OVER_BUDGET = Reason("every candidate is over the size budget")
KEEPS_SHAPE = Reason("it keeps its search as written, which its callees' new code might slow")
NO_GAIN = Reason("no candidate is clearly faster")

# Why an entry is not native code, or is only that.
ORDER_KEPT = Reason("the order of its answers is to be kept")
BARRIER_SEES_ORDER = Reason("it reaches a barrier or plain OCaml, which may observe its order")
TOO_SMALL = Reason("it is too small to gain from another order")
NO_GOAL_OF_ITS_OWN = Reason("it builds no goal itself, and only passes on those of other code")
PART_LEFT = Reason("line {} stays OCanren: {}")
INSIDE = Reason("it is inside {}")
RUNS_IN_OCANREN = Reason("{} works on OCanren's own state")
TRACED = Reason("trace_diseq prints numbers that count each disequality that OCanren has tried")
OTHER_EXPANSION = Reason("its preprocessor may not expand it to OCanren's functions")
UNBOXED = Reason("{} is unboxed")
HIDDEN_LAYOUT = Reason("a signature hides how {} lies in memory")
