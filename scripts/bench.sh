#!/usr/bin/env bash
# Compares whole-process CPU time with FFmpeg's filters, in alternating runs on
# the same music, and the FFT with FFTW's.
#
# MUSIC=file measures on that file in place of synthetic music.
set -euo pipefail
export LC_ALL=C GST_PLUGIN_PATH=$PWD/build

seconds=140
runs=5
rival=surround rival_inputs="" rival_channels=2 rate=48000
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

if [[ -n ${MUSIC:-} ]]; then
  # The three pairs of 5.1 play the same music ten seconds apart.
  three_pairs='asetpts=N/SR/TB,aresample=48000,aformat=channel_layouts=stereo,asplit=3[a][b][c];'
  three_pairs+='[b]atrim=10,asetpts=N/SR/TB[d];[c]atrim=20,asetpts=N/SR/TB[e];[a][d][e]amerge=3'
  ffmpeg -v error -stream_loop -1 -i "$MUSIC" -t $seconds -f f32le -filter_complex "$three_pairs" "$work/6"
else
  go run ./internal/testkit/scene -seconds $seconds -pairs 3 >"$work/6"
fi
ffmpeg -v error -f f32le -ar 48000 -ac 6 -i "$work/6" -af 'pan=stereo|c0=c0|c1=c1' -f f32le "$work/2"

# Prints a command's CPU seconds and its peak memory in KiB.
measure() {
  local TIMEFORMAT='%3U %3S'
  { time /usr/bin/time -f %M -o "$work/memory" "$@"; } 2>"$work/time"
  awk -v memory="$(<"$work/memory")" 'END { print $1 + $2, memory }' "$work/time"
}

# Prints the middle one of the lines that it reads, by the number that each begins with.
median() {
  sort -n | sed -n "$((runs / 2 + 1))p"
}

# compare CHANNELS ELEMENT [PROPERTY...] sets an element against the filter that $rival names.
compare() {
  local channels=$1 theirs ours run
  for ((run = 0; run < runs; run++)); do
    theirs=$(measure ffmpeg -v error -filter_threads 1 -f f32le -ar "$rate" -ac "$rival_channels" -i "$work/$rival_channels" \
      -af "$rival_inputs$rival" -c:a pcm_f32le -f null -)
    ours=$(measure gst-launch-1.0 -f -q filesrc location="$work/$channels" \
      ! rawaudioparse pcm-format=f32le sample-rate="$rate" num-channels="$channels" ! "${@:2}" ! fakesink)
    echo "$theirs $ours"
  done | awk '{ print $1 / $3, $3, $4 }' | median |
    awk -v name="${*:2}" -v rival="${rival%%=*}" -v seconds=$((seconds * 48000 / rate)) \
      '{ printf "%-40s %6.2f times as fast as %s, %.2f%% of a core, %.0f MiB\n", name, $1, rival, 100 * $2 / seconds, $3 / 1024 }'
}

gst-inspect-1.0 upmix >/dev/null # builds the registry outside the measurement
compare 2 upmix layout=5.1
compare 2 upmix layout=5.1 dialogue-gain=9
compare 2 upmix layout=7.1.4
compare 2 upmix method=beamform
compare 2 upmix method=matrix
compare 6 upmix multichannel=remix layout=7.1.4
compare 2 widencancel
compare 2 widen
compare 2 stereorepair
compare 2 leveller
rival=loudnorm=I=-23:TP=-1 compare 2 leveller
rival=dynaudnorm compare 2 leveller
compare 2 leveller anchor=speech
bar=(soundbar "drivers=0.45,0.2,0,-0.2,-0.45")
compare 6 "${bar[@]}"
compare 2 stereorepair ! widencancel ! upmix multichannel=remix layout=5.1 dialogue-gain=6 ! leveller ! "${bar[@]}"
compare 6 wfsrender
compare 6 wfsrender separation=false
# sofalizer would resample to the file's rate, so both are told that the music has it.
kemar=/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa
rival=sofalizer=sofa=$kemar rival_channels=6 rate=44100 compare 6 headphones sofa=$kemar

# A HeSuVi file of half a second. FFmpeg wants a pair for each channel of 7.1 in order, the LFE channel too.
ffmpeg -v error -f f32le -ar 48000 -ac 6 -i "$work/6" -af 'pan=7.1|c0=c0|c1=c1|c2=c2|c3=c3|c4=c4|c5=c5|c6=c1|c7=c0' -f f32le "$work/8"
ffmpeg -v error -f lavfi -i anoisesrc=d=7:a=0.01:seed=1 -f f32le - |
  ffmpeg -v error -f f32le -ar 48000 -ac 14 -i - -c:a pcm_f32le "$work/room.wav"
pairs='c0=c0|c1=c1|c2=c8|c3=c7|c4=c6|c5=c13|c6=c6|c7=c13|c8=c4|c9=c5|c10=c12|c11=c11|c12=c2|c13=c3|c14=c10|c15=c9'
ffmpeg -v error -i "$work/room.wav" -c:a pcm_f32le -af "pan=hexadecagonal|$pairs" "$work/pairs.wav"
rival_inputs="amovie=$work/pairs.wav[room];[in][room]" rival='headphone=map=FL|FR|FC|LFE|BL|BR|SL|SR:hrir=multich' rival_channels=8 \
  compare 8 headphones response="$work/room.wav"

# FFTW is GPL, so it is only ever linked into this separate program.
gcc -O2 -o "$work/fftw" scripts/fftw-time.c -lfftw3f
go test -c -o "$work/fft" ./core/internal/fft
for size in 512 2048 16384; do
  for ((run = 0; run < runs; run++)); do
    theirs=$("$work/fftw" $size)
    ours=$("$work/fft" -test.run='^$' -test.bench="Forward/default/^$size\$" -test.benchtime=0.3s | awk '/ns\/op/ { print $3 }')
    echo "$theirs $ours"
  done | awk '{ print $2 / $1 }' | median |
    awk -v size=$size '{ printf "FFT of %5d points: %.2f times the time of FFTW\n", size, $1 }'
done
