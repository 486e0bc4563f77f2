# Generated code depends on other modules, on any file that dune includes, and on files that a
# commit deletes, which pre-commit does not pass on. So the hooks always run, and look at all the
# generated code. The command is parallel by itself.
- id: ocanren-pd
  name: ocanren-pd
  description: Specialize OCanren relations in place
  entry: ocanren-pd specialize --in-place --quiet --refresh
  language: python
  files: \.ml$
  always_run: true
  require_serial: true
- id: ocanren-pd-check
  name: ocanren-pd (check)
  description: Fail if generated code is missing or out of date
  entry: ocanren-pd specialize --check --refresh
  language: python
  files: \.ml$
  always_run: true
  require_serial: true
