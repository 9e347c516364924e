#!/usr/bin/env bash
# Usage: scan-widening.sh INPUT [PROPERTY=VALUE...]
#
# Prints where a file is widened, and how. Each change shows a few seconds
# after it happens. The properties are those of widencancel.
source "$(dirname "$0")/common.sh"
arguments 1 "$@"
LC_ALL=C gst-launch-1.0 -f -m "${source[@]}" ! widencancel mode=detect "${properties[@]}" ! fakesink |
  LC_ALL=C awk '
    function field(name, text) {
      text = $0
      sub(".* " name "=\\([a-z0-9]*\\)", "", text)
      sub("[,;].*", "", text)
      return text
    }
    function report() {
      if (model == "none") printf "%7.1f s to %7.1f s: not widened\n", start, end
      else if (model != "") printf "%7.1f s to %7.1f s: %s model, %s\n", start, end, model, details
    }
    /\(element\): widencancel,/ {
      if (field("model") != model) {
        report()
        model = field("model")
        start = end + 0
      }
      end += field("duration") / 1e9
      details = model == "delay" ? sprintf("delay %.1f ms, depth %.2f", field("delay"), field("amount")) : sprintf("amount %.2f", field("amount"))
    }
    END {
      report()
      if (model == "") print "no stereo audio found"
    }'
