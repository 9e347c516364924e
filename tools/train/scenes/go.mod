// Go lets only paths below core import core/internal, and the scenes must use the very features that the product computes.
module github.com/gst-soundstage/soundstage/core/scenes

go 1.24.0
