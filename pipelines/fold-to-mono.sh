#!/usr/bin/env bash
# Usage: fold-to-mono.sh INPUT OUTPUT.flac|OUTPUT.wav [PROPERTY=VALUE...]
#
# Writes mono at equal power, so that nothing cancels between left and right.
source "$(dirname "$0")/common.sh"
arguments 2 "$@"
writer "$2"
launch "${source[@]}" ! 'audio/x-raw,channels=[1,2]' ! upmix layout=mono "${properties[@]}" ! "${sink[@]}"
