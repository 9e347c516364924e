#!/usr/bin/env bash
# Upmixes a file, or else a synthetic scene, to 5.1, renders that for headphones,
# and prints each channel's level.
set -euo pipefail
export GST_PLUGIN_PATH=$PWD/build

# location FILE prints the property so that gst-launch-1.0 reads any name as it is.
location() {
  local name=${1//\\/\\\\}
  printf 'location="%s"' "${name//\"/\\\"}"
}

input=${1:-build/demo-stereo.flac}
output=build/demo-5.1.flac
ears=build/demo-headphones.flac
if [[ -z ${1:-} ]]; then
  go run ./internal/testkit/scene |
    gst-launch-1.0 -f -q fdsrc ! rawaudioparse pcm-format=f32le sample-rate=48000 ! audioconvert ! flacenc ! filesink location="$input"
fi
if [[ ! -f $input || ! -r $input || ! -s $input ]]; then
  echo "demo: $input is not a readable file with something in it" >&2
  exit 2
elif [[ $input -ef $output || $input -ef $ears ]]; then
  echo "demo: the output would overwrite $input" >&2
  exit 2
fi
gst-launch-1.0 -f -q filesrc "$(location "$input")" ! decodebin caps=audio/x-raw expose-all-streams=false ! audioconvert \
  ! upmix @preset=music layout=5.1 multichannel=remix ! tee name=both ! queue ! flacenc ! filesink location="$output" \
  both. ! queue ! headphones ! flacenc ! filesink location="$ears"

printf '\nFor headphones, play %s.\nFor loudspeakers, the result is in %s. RMS levels:\n' "$ears" "$output"
export LC_ALL=C
gst-launch-1.0 -f -m filesrc location="$output" ! decodebin ! audioconvert ! level ! fakesink |
  sed -n '/nan/!s/.* duration=([a-z0-9]*)\([0-9]*\), rms=([A-Za-z]*)< \([^>]*\) >.*/\1, \2/p' |
  awk -F', ' '
    { time += $1; channels = NF - 1; for (c = 1; c <= channels; c++) energy[c] += $1 * 10 ^ ($(c + 1) / 10) }
    END {
      split(channels == 6 ? "front left,front right,centre,LFE,surround left,surround right" : "", names, ",")
      for (c = 1; c <= channels; c++) {
        level = 10 * log(energy[c] / time) / log(10)
        printf "  %d %-15s %s\n", c, names[c], level < -200 ? "silent" : sprintf("%6.1f dBFS", level)
      }
    }'
