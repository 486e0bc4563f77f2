# The command is parallel by itself, so pre-commit need not start several.
- id: ocanren-pd
  name: ocanren-pd
  description: Specialize OCanren relations in place
  entry: ocanren-pd specialize --in-place --quiet
  language: python
  files: \.ml$
  require_serial: true
- id: ocanren-pd-check
  name: ocanren-pd (check)
  description: Fail if generated code is missing or out of date
  entry: ocanren-pd specialize --check
  language: python
  files: \.ml$
  require_serial: true
