#!/usr/bin/env bash
# Usage: broadcast.sh INPUT.ts OUTPUT.ts [PROPERTY=VALUE...]
#
# Widens every programme of an MPEG transport stream exactly once: undoes any
# widening in its MP2 or AAC audio, widens, and encodes to MP2. The video (MPEG-2,
# H.264 or H.265), which the stream must have, is copied and stays in sync.
# The properties are those of widen:
#   broadcast.sh recording.ts out.ts amount=0.5
source "$(dirname "$0")/common.sh"
arguments 2 "$@"
# A multiplexer may put seconds between the two streams.
queue=(queue max-size-buffers=0 max-size-bytes=0 max-size-time=10000000000)
launch filesrc "$(property location "$1")" ! parsebin name=streams \
  mpegtsmux name=mux ! filesink "$(property location "$2")" \
  streams. ! 'video/x-h264;video/x-h265;video/mpeg' ! "${queue[@]}" ! mux. \
  streams. ! audio/mpeg ! "${queue[@]}" ! decodebin ! audioconvert ! audio/x-raw,format=F32LE,channels=2 \
  ! widencancel post-messages=false ! widen limiter=true "${properties[@]}" \
  ! audioconvert ! audioresample ! twolamemp2enc bitrate=256 mode=stereo ! mpegaudioparse ! "${queue[@]}" ! mux.
