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
demux=(filesrc "$(property location "$1")" ! tsdemux name=streams)
video=$(gst-launch-1.0 -f -v "${demux[@]}" ! 'video/x-h264;video/x-h265;video/mpeg' ! fakesink num-buffers=1 2>/dev/null |
  sed -n 's|.*GstFakeSink.* caps = \(video/[-a-z0-9]*\).*|\1|p' | tail -n 1) || true
case $video in
video/mpeg) parser=mpegvideoparse ;;
video/x-h26?) parser=${video#*-}parse ;;
*) fail "$1 is no transport stream with MPEG-2, H.264 or H.265 video" ;;
esac

# A multiplexer may put seconds between the two streams.
queue=(queue max-size-buffers=0 max-size-bytes=0 max-size-time=10000000000)
# The elements have no latency, but MP2 coding delays the sound by 481 frames
# that no timestamp shows. A filter that does nothing, but is said to delay, moves it forward.
advance=(audiofirfilter latency=481)
launch "${demux[@]}" mpegtsmux name=mux ! filesink "$(property location "$2")" \
  streams. ! "$video" ! "${queue[@]}" ! "$parser" ! mux. \
  streams. ! audio/mpeg ! "${queue[@]}" ! decodebin ! audioconvert ! audioresample ! audio/x-raw,format=F32LE,channels=2,rate=48000 \
  ! widencancel post-messages=false ! widen limiter=true "${properties[@]}" \
  ! "${advance[@]}" ! twolamemp2enc bitrate=256 mode=stereo ! mpegaudioparse ! "${queue[@]}" ! mux.
