# Generated code depends on other modules, their interfaces and dune's files, so a change to any of
# them has the whole project looked at. The command is parallel by itself.
- id: ocanren-pd
  name: ocanren-pd
  description: Specialize OCanren relations in place
  entry: ocanren-pd specialize --in-place --quiet --affected
  language: python
  files: (\.mli?|(^|/)dune(-project|-workspace|\.inc)?)$
  require_serial: true
- id: ocanren-pd-check
  name: ocanren-pd (check)
  description: Fail if generated code is missing or out of date
  entry: ocanren-pd specialize --check --affected
  language: python
  files: (\.mli?|(^|/)dune(-project|-workspace|\.inc)?)$
  require_serial: true
