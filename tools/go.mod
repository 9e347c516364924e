module github.com/gst-soundstage/soundstage/tools

go 1.24.0

require golang.org/x/arch v0.22.0
