"""What we know the effect of. Anything that is not listed here may have any effect."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .....files.sexp import Sexp, Unknowable


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


STANZAS = _words(
    """library executable executables test tests melange.emit rule alias install env subdir dirs
    data_only_dirs vendored_dirs ignored_subdirs include_subdirs copy_files copy_files# ocamllex
    ocamlyacc menhir cram mdx documentation foreign_library toplevel plugin jbuild_version
    deprecated_library_name"""
)
FIELDS = _words(
    """name names public_name public_names package synopsis libraries modules private_modules
    modules_without_implementation virtual_modules default_implementation implements root_module
    wrapped flags ocamlc_flags ocamlopt_flags preprocess preprocessor_deps instrumentation lint kind
    modes optional enabled_if build_if deps action locks promote inline_tests link_flags link_deps
    library_flags c_library_flags c_names c_flags cxx_names cxx_flags foreign_stubs foreign_archives
    extra_objects install_c_headers public_headers js_of_ocaml wasm_of_ocaml ppx_runtime_libraries
    no_dynlink virtual_deps forbidden_libraries allow_overlapping_dependencies
    embed_in_plugin_libraries target alias module_systems runtime_deps"""
)
ENV_FIELDS = _words(
    """flags ocamlc_flags ocamlopt_flags c_flags cxx_flags link_flags menhir menhir_flags env-vars
    js_of_ocaml wasm_of_ocaml inline_tests odoc coq formatting bin_annot binaries"""
)
PROJECT_FIELDS = _words(
    """lang name version using package authors maintainers maintenance_intent license source
    homepage bug_reports documentation generate_opam_files opam_file_location pin cram formatting
    subst warnings implicit_transitive_deps wrapped_executables executables_implicit_empty_intf
    explicit_js_mode strict_package_deps use_standard_c_and_cxx_flags expand_aliases_in_sandbox
    map_workspace_root allow_approximate_merlin"""
)

# The compiler's flags that leave the meaning of a program alone, without and with an argument.
FLAGS = re.compile(
    r"""-( g | S | O[23] | Oclassic | rectypes | linkall | thread | annot | opaque | verbose
    | (no-)?(bin-annot(-occurrences)? | keep-locs | keep-docs | principal | alias-deps | absname
      | strict-sequence | strict-formats | unbox-closures | insn-sched)
    | compact | short-paths | safe-string | nodynlink | remove-unused-arguments | inlining-report
    | function-sections | d(source | parsetree | typedtree | (raw)?[cf]?lambda | cmm) )""",
    re.VERBOSE,
)
FLAGS_WITH_ARGUMENT = re.compile(
    r"-(w|warn-error|alert|color|error-style|ccopt|cclib|rounds|inline(-.*)?|unbox-closures-factor)"
)
SWITCHES = ("-unsafe", "-noassert")  # they change what some text does, but none that we evaluate

# Rewriters that touch only the forms that we read, `[%extensions]` and `[@@attributes]`.
REWRITERS = re.compile(
    r"""(OCanren(-ppx)?\.)?ppx_(fresh | repr | distrib | wildcard | tester | deriving_reify)
    | GT\.ppx(_all)? | ppxlib(\.metaquot)? | bisect_ppx | landmarks(-ppx)?
    | ppx_deriving(\.\w+ | _(yojson | qcheck | hash))? | ppx_(inline_test | expect)(_nobase)?
    | ppx_(yojson_conv | sexp_(conv | value | message) | compare | hash | enumerate | assert | bench
      | (fields | variants)_conv | bin_prot | here | let | string | optcomp | import | blob | base
      | jane)""",
    re.VERBOSE,
)
DRIVERS = re.compile(r"pp_(fresh|repr|tester|gt|deriving_reify|ocanren_all|distrib(_gt(_reify)?)?)")
DRIVER_FLAGS = re.compile(r"--?(as-pp|dump-ast|impl|intf|pretty|new-typenames|(no-)?check)|-")
CAMLP5 = re.compile(r"pp5([-+_.].*)?|camlp5o?(\.opt)?")
CAMLP5_PARTS = re.compile(
    r"""camlp5(\.(pa_op? | pr_o | pr_dump | macro | extend | quotations))?
    | (GT | OCanren | logger | ostap)(\.syntax(\.\w+)?)? | mtime(\.clock\.os)?
    | (pa_(op? | macro | ocanren | gt | log | ostap) | pr_(o | dump))\.cm(o | a | x | xa)""",
    re.VERBOSE,
)

# Installed libraries that have no module with the name of one of OCaml's.
LIBRARIES = re.compile(
    r"""(OCanren(-ppx)? | GT | noCanren | unix | str | threads | dynlink | compiler-libs | num
    | zarith | yojson | ocamlgraph | benchmark | mtime | fmt | logs | re | cmdliner | menhirLib
    | lwt | angstrom | ostap | base | stdio | core | core_kernel | core_bench | sexplib0?
    | containers | alcotest | ounit2 | qcheck(-core)? | ppxlib | js_of_ocaml)(\..*)?""",
    re.VERBOSE,
)
RUNTIME = re.compile(r"ocanren_pd_runtime(_\w+)?|[^.]+\.ocanren_pd_runtime")  # as `init` names it


def require(sexps: Iterable[Sexp], known: frozenset[str], what: str) -> None:
    """Raises `Unknowable` unless each list starts with one of `known`."""
    for sexp in sexps:
        if isinstance(sexp, list) and sexp and str(sexp[0]) not in known:
            raise Unknowable(f"we do not know the {what} ({sexp[0]})")
