#!/usr/bin/env bash
# What the scripts in this folder share. It is sourced, not run.
set -euo pipefail

# In a checkout, use the plugin that was built there.
build=$(dirname "${BASH_SOURCE[0]}")/../build
if [[ -f $build/libgstsoundstage.so ]]; then
  export GST_PLUGIN_PATH=$build${GST_PLUGIN_PATH:+:$GST_PLUGIN_PATH}
fi

fail() {
  echo "${0##*/}: $*" >&2
  exit 2
}

# property NAME VALUE prints the pair so that gst-launch-1.0 reads any value as it is.
property() {
  local value=${2//\\/\\\\}
  printf '%s="%s"' "$1" "${value//\"/\\\"}"
}

# arguments COUNT "$@" answers --help with the script's first comment. It sets
# "source" to a decoder of the first argument, and "properties" to all after the first COUNT.
# shellcheck disable=SC2034 # the scripts use them
arguments() {
  local count=$1 pair
  shift
  if [[ ${1:-} == --help || ${1:-} == -h ]]; then
    sed -n '2,/^[^#]/s/^# \?//p' "$0"
    exit 0
  fi
  (($# >= count)) || fail "too few arguments; see --help"
  [[ -f $1 && -r $1 ]] || fail "cannot read $1"
  ((count < 2)) || [[ ! $1 -ef $2 ]] || fail "the output would overwrite the input"
  source=(filesrc "$(property location "$1")" ! decodebin caps=audio/x-raw expose-all-streams=false ! audioconvert)
  properties=()
  for pair in "${@:count+1}"; do
    [[ $pair == ?*=* ]] || fail "$pair is not PROPERTY=VALUE; see --help"
    properties+=("$(property "${pair%%=*}" "${pair#*=}")")
  done
}

# writer FILE sets "sink" to an encoder and a file sink.
# shellcheck disable=SC2034
writer() {
  case ${1,,} in
  *.flac) sink=(flacenc) ;;
  *.wav) sink=(wavenc) ;;
  *) fail "$1 ends in neither .flac nor .wav" ;;
  esac
  sink+=(! filesink "$(property location "$1")")
}

# With -e, Ctrl-C leaves a whole file.
launch() { exec gst-launch-1.0 -e -f -q "$@"; }
