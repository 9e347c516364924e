#!/usr/bin/env bash
# Fails if a line of source is over 140 columns wide. golangci-lint holds the Go that is written by hand; this holds the rest.
set -euo pipefail
cd "$(dirname "$0")/.."

status=0
while IFS= read -r -d '' file; do
  if expand --tabs=4 "$file" | LC_ALL=C.UTF-8 grep --with-filename --label="$file" --line-number --extended-regexp '^.{141}'; then
    status=1
  fi
done < <(git ls-files -z Makefile .ci '*.'{go,c,cpp,h,s,sh,mk,py,js,css,html})
exit $status
