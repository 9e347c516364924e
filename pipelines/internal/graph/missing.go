package graph

import (
	"fmt"
	"strings"

	"github.com/go-gst/go-gst/gst"
)

const libav = "gstreamer1.0-libav"

// debianPackages lists beginnings of the names of elements and of media types.
// What is not here comes from libav.
var debianPackages = []struct{ name, contents string }{
	{"gstreamer1.0-plugins-base", `audioconvert audioresample decodebin parsebin ogg opus vorbis
		application/ogg audio/ogg video/ogg audio/x-vorbis audio/x-opus`},
	{"gstreamer1.0-plugins-good", `aacparse ac3parse autoaudiosink flac lamemp3enc matroska mp4mux mpegaudioparse mpg123 pulse twolame
		application/x-id3 application/x-apetag application/x-3gp audio/x-wav audio/x-rf64 audio/x-flac audio/x-m4a audio/x-speex
		audio/x-au audio/x-alaw audio/x-mulaw audio/x-matroska audio/webm video/x-matroska video/webm video/quicktime video/x-msvideo video/x-flv`},
	{"gstreamer1.0-plugins-bad", `av1parse h264parse h265parse mpegvideoparse mpeg4videoparse musepackdec sfdec
		video/mpeg audio/x-aiff application/mxf audio/x-mod audio/midi audio/x-w64 audio/x-musepack audio/x-gsm`},
	{"gstreamer1.0-plugins-ugly", "video/x-ms-asf application/vnd.rn-realmedia audio/x-private1-lpcm audio/x-private-ts-lpcm audio/x-lpcm audio/x-sid"},
	{"gstreamer1.0-alsa", "alsa"},
	{"gstreamer1.0-pipewire", "pipewire"},
}

func debianPackage(name string) string {
	for _, p := range debianPackages {
		for _, prefix := range strings.Fields(p.contents) {
			if strings.HasPrefix(name, prefix) {
				return p.name
			}
		}
	}
	return libav
}

func missingElement(factory string) error {
	return fmt.Errorf("GStreamer has no element %s: on Debian, install %s", factory, debianPackage(factory))
}

// missingPlugin reads the message of that name.
func missingPlugin(s *gst.Structure) error {
	name, _ := s.GetValue("name")
	detail, _ := s.GetValue("detail")
	caps, ok := detail.(*gst.Caps)
	if !ok {
		return missingElement(fmt.Sprint(detail))
	}
	mediaType := (&Caps{caps}).Name()
	from, isMedia := debianPackage(mediaType), strings.HasPrefix(mediaType, "audio/") || strings.HasPrefix(mediaType, "video/")
	if from != libav || isMedia && gst.Find("avdec_aac") == nil {
		return fmt.Errorf("GStreamer has no %s: on Debian, install %s", name, from)
	}
	return fmt.Errorf("GStreamer cannot read %s", mediaType)
}
