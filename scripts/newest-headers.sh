#!/usr/bin/env bash
# Compiles our C and C++ against the headers of each FFmpeg that Debian 12 and 13 do not have, and of the newest GStreamer.
# A warning is an error. The headers come from conda-forge, and are kept in .systems/.
set -euo pipefail
cd "$(dirname "$0")/.."

ffmpeg_versions=(6 8 9)
gstreamer_version=1.28

# Prints the folder of headers that some packages bring.
headers_of() {
  local prefix=$PWD/.systems/${1/=/-}
  if [[ ! -d $prefix/include ]]; then
    command -v micromamba >/dev/null || { echo "micromamba is needed to fetch the headers of $*." >&2 && exit 1; }
    micromamba create --quiet --yes --no-deps --prefix "$prefix" --override-channels --channel conda-forge "$@" >&2
  fi
  echo "$prefix/include"
}

# Go's cache knows the flags but not the headers, so each version has a folder of its own.
compile_with() {
  echo "Compiling against $1"
  CGO_CPPFLAGS="-I$1 -Werror" go build "${@:2}"
}

for version in "${ffmpeg_versions[@]}"; do
  headers=$(headers_of "ffmpeg=$version")
  compile_with "$headers" ./pipelines/internal/av/...
done
headers=$(headers_of "gstreamer=$gstreamer_version" "gst-plugins-base=$gstreamer_version")
compile_with "$headers/gstreamer-1.0" ./elements/... ./plugin ./internal/testkit/harness
