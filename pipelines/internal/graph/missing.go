package graph

import (
	"fmt"
	"strings"

	"github.com/go-gst/go-gst/gst"
)

// debianPackages lists beginnings of the names of elements and of media types.
// What is not here comes from gstreamer1.0-libav.
var debianPackages = []struct{ name, contents string }{
	{"gstreamer1.0-plugins-base", `audioconvert audioresample decodebin parsebin ogg opus vorbis
		application/ogg audio/ogg video/ogg audio/x-vorbis audio/x-opus`},
	{"gstreamer1.0-plugins-good", `aacparse ac3parse autoaudiosink flac lamemp3enc matroska mp4mux mpegaudioparse mpg123 pulse twolame
		application/x-id3 application/x-apetag application/x-3gp audio/x-wav audio/x-rf64 audio/x-flac audio/x-m4a audio/x-speex
		audio/x-au audio/x-alaw audio/x-mulaw audio/x-matroska audio/webm video/x-matroska video/webm video/quicktime video/x-msvideo video/x-flv`},
	{"gstreamer1.0-plugins-bad", `av1parse h264parse h265parse mpegvideoparse mpeg4videoparse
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
	return "gstreamer1.0-libav"
}

func missingElement(factory string) error {
	return fmt.Errorf("GStreamer has no element %s: on Debian, install %s", factory, debianPackage(factory))
}

// MissingError says that no installed element reads a kind of stream.
type MissingError struct{ MediaType, Description string }

func (e MissingError) Error() string {
	return fmt.Sprintf("GStreamer has no %s: on Debian, install %s", e.Description, debianPackage(e.MediaType))
}

// missingPlugin reads the message of that name.
func missingPlugin(s *gst.Structure) error {
	name, _ := s.GetValue("name")
	detail, _ := s.GetValue("detail")
	if caps, ok := detail.(*gst.Caps); ok {
		return MissingError{(&Caps{caps}).Name(), fmt.Sprint(name)}
	}
	return missingElement(fmt.Sprint(detail))
}
