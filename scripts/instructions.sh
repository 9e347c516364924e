#!/usr/bin/env bash
# Counts the instructions that a second of music takes on ARM, under qemu-user.
# They are not cycles, and not time.
#
# Usage: scripts/instructions.sh [SUBJECT...]
#
# The subjects are those of BenchmarkSecond in core. PROFILE=20 also lists the
# twenty costliest functions, and GOARCHES=arm64 counts for that one alone.
set -euo pipefail
export LC_ALL=C

(($#)) || set -- upmix/adaptive upmix/dialogue widencancel/blind widen/filter stereorepair leveller/surround soundbar/five wfs/6to32
short=1 long=7 # seconds; the difference leaves out the start
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
gcc -O2 -shared -fPIC -o "$work/count.so" scripts/count-instructions.c

# Prints each block's function and instructions, the latter times a sign.
count() {
  local qemu=$1 subject=$2 seconds=$3 sign=$4
  "$qemu" -plugin "$work/count.so" "$work/test" -test.run='^$' -test.cpu=1 -test.benchtime="${seconds}x" \
    -test.bench="^BenchmarkSecond\$/^${subject//\//\$/^}\$" 3>"$work/blocks" >"$work/output"
  grep -q ns/op "$work/output" || { echo "There is no subject $subject." >&2 && exit 1; }
  cut -d' ' -f1 "$work/blocks" | go tool addr2line "$work/test" | awk 'NR % 2 { sub(".*/", ""); print $1 }' |
    paste - "$work/blocks" | awk -v sign="$sign" '{ printf "%s %.0f\n", $1, sign * $3 }'
}

for goarch in ${GOARCHES:-arm64 arm}; do
  qemu=qemu-${goarch/arm64/aarch64}
  GOARCH=$goarch GOARM=7 CGO_ENABLED=0 go test -c -o "$work/test" ./core
  for subject in "$@"; do
    { count "$qemu" "$subject" $short -1 && count "$qemu" "$subject" $long 1; } >"$work/counts"
    awk -v scale=$(((long - short) * 1000000)) -v title="million instructions a second: $subject on $goarch" '
      { spent[$1] += $2; total += $2 }
      END {
        printf "%7.1f %s\n", total / scale, title
        for (name in spent) printf "%8.2f   %s\n", spent[name] / scale, name
      }' "$work/counts" |
      sort -rn | sed -n "1,$((${PROFILE:-0} + 1))p"
  done
done
