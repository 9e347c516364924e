#!/usr/bin/env bash
# Usage: upmix-file.sh INPUT OUTPUT.flac|OUTPUT.wav [PROPERTY=VALUE...]
#
# Upmixes a file, to 5.1 unless the properties of upmix say otherwise:
#   upmix-file.sh song.ogg song.flac layout=quad ambience-gain=3
# FLAC holds mono, stereo, 3.0, quad, 5.0 and 5.1. Use WAV for the other layouts.
source "$(dirname "$0")/common.sh"
arguments 2 "$@"
writer "$2"
if [[ ${sink[0]} == flacenc && ${properties[*]} == *'layout="7.1"'* ]]; then
  fail "flacenc stores 7.1 in an order that other players misread; write a .wav"
fi
launch "${source[@]}" ! upmix "${properties[@]}" ! progressreport update-freq=1 ! "${sink[@]}"
