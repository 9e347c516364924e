version: "2"
run:
  timeout: 20m
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - lll
    - nolintlint
    - revive
    - unconvert
    - unparam
  settings:
    lll:
      line-length: 140
      tab-width: 4
    gocritic:
      disabled-checks:
        - dupSubExpr # fires on the pointer checks that cgo writes
formatters:
  enable:
    - gofmt
