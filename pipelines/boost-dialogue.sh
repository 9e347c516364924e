#!/usr/bin/env bash
# Usage: boost-dialogue.sh INPUT OUTPUT.flac|OUTPUT.wav [PROPERTY=VALUE...]
#
# Writes stereo with all that is panned to the centre 6 dB louder. For more:
#   boost-dialogue.sh film.mkv film.flac center-gain=9
source "$(dirname "$0")/common.sh"
arguments 2 "$@"
writer "$2"
launch "${source[@]}" ! audio/x-raw,channels=2 ! upmix layout=stereo method=center-u center-gain=6 "${properties[@]}" ! "${sink[@]}"
