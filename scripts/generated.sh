#!/usr/bin/env bash
# Fails if the committed kernels are not what the generator writes.
set -euo pipefail

fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
(cd tools && go run ./kernelgen -root "$fresh")
while IFS= read -r file; do
  diff -u "$file" "$fresh/$file" || { echo "$file is out of date: run make generate" >&2 && exit 1; }
done < <(find "$fresh" -type f -printf '%P\n')
echo "The generated kernels are current."
