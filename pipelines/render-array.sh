#!/usr/bin/env bash
# Usage: render-array.sh INPUT OUTPUT.wav|alsa:DEVICE [PROPERTY=VALUE...]
#
# Renders a file for a loudspeaker array, into a 24-bit WAV file or an ALSA device.
# The properties are those of wfsrender:
#   render-array.sh film.m4a array.wav speakers=48 spacing=0.1
#   render-array.sh film.m4a alsa:hw:1 array=room.asd
source "$(dirname "$0")/common.sh"
arguments 2 "$@"
case ${2,,} in
alsa:?*) sink=(alsasink "$(property device "${2#*:}")") ;;
*.wav) writer "$2" && sink=('audio/x-raw,format=S24LE' ! "${sink[@]}") ;;
*) fail "$2 is neither a .wav file nor alsa:DEVICE" ;;
esac
launch "${source[@]}" ! audioresample ! wfsrender "${properties[@]}" ! "${sink[@]}"
