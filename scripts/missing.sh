#!/usr/bin/env bash
# Prints on one line what a product lacks to be built: programs, and libraries by their pkg-config names.
#
# Usage: scripts/missing.sh plugin|command|ladspa
set -euo pipefail

gstreamer=(gstreamer-1.0 gstreamer-audio-1.0)
go_gst=(gstreamer-controller-1.0 gio-2.0)
missing=()

need_libraries() {
  local library
  command -v pkg-config >/dev/null || missing+=(pkg-config)
  for library in "$@"; do
    pkg-config --exists "$library" 2>/dev/null || missing+=("$library")
  done
}

# The argument is Go's name for the compiler, whose value may carry flags.
need_compiler() {
  local compiler
  read -r compiler _ <<<"$(go env "$1")"
  command -v "$compiler" >/dev/null || missing+=("$compiler")
}

need_compiler CC
case ${1:-} in
plugin)
  need_libraries "${gstreamer[@]}"
  ;;
command)
  need_compiler CXX
  need_libraries "${gstreamer[@]}" "${go_gst[@]}" libavformat libavcodec libswresample libavutil taglib flac
  ;;
ladspa) # it has no pkg-config file
  $(go env CC) -E - <<<'#include <ladspa.h>' >/dev/null 2>&1 || missing+=(ladspa.h)
  ;;
*)
  echo "Usage: $0 plugin|command|ladspa" >&2
  exit 2
  ;;
esac
echo "${missing[*]}"
