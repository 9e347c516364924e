// Package taglib reads and writes tags with TagLib. Unlike libavformat, that keeps
// the values of a tag apart, and takes a picture of any type.
//
// Formats go by libavformat's names, and Ogg by the name of its codec.
package taglib

// #cgo CXXFLAGS: -std=c++17
// #cgo pkg-config: taglib
// #include <stdlib.h>
// #include "tagger.h"
import "C"

import (
	"os"
	"strings"
	"syscall"
	"unsafe"

	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
)

// cMemory frees all that it has copied into C's memory at once.
type cMemory []unsafe.Pointer

func (m *cMemory) text(text string) *C.char {
	copied := C.CString(text)
	*m = append(*m, unsafe.Pointer(copied))
	return copied
}

func (m *cMemory) free() {
	for _, pointer := range *m {
		C.free(pointer)
	}
}

// CallsEncoderEncodedBy reports whether the ENCODEDBY that is read from MP4 is only the name of its encoder.
func CallsEncoderEncodedBy() bool { return C.tagger_calls_encoder_encoded_by() != 0 }

// Read returns nothing for a file that TagLib does not know.
func Read(file *os.File, format string) (fields []tags.Tag, pictures []tags.Picture) {
	var memory cMemory
	defer memory.free()
	tagger := C.tagger_open(C.int(file.Fd()), memory.text(format), 0)
	if tagger == nil {
		return nil, nil
	}
	defer C.tagger_close(tagger)

	var size, count C.int
	list := C.tagger_list(tagger, &size)
	texts := strings.Split(C.GoStringN(list, size), "\x00")
	for i := 0; i+1 < len(texts); i += 2 {
		fields = append(fields, tags.Tag{Name: texts[i], Value: texts[i+1]})
	}
	first := C.tagger_pictures(tagger, &count)
	for _, p := range unsafe.Slice(first, count) {
		pictures = append(pictures, tags.Picture{
			Data: C.GoBytes(unsafe.Pointer(p.data), p.size), MediaType: C.GoString(p.media_type), Description: C.GoString(p.description),
			Kind: tags.PictureKind(p.kind), Width: int(p.width), Height: int(p.height),
		})
	}
	return fields, pictures
}

// Additions are for a finished file. Its tags of the same names are replaced.
type Additions struct {
	Tags tags.List
	// Freeform tags become atoms of text in MP4, even where their names have atoms of their own.
	Freeform tags.List
	Pictures []tags.Picture
}

// Write passes over what the format has no place for, and over a file that TagLib does not know, such as RF64.
func Write(file *os.File, format string, a Additions) error {
	if len(a.Tags)+len(a.Freeform)+len(a.Pictures) == 0 {
		return nil
	}
	var memory cMemory
	defer memory.free()
	tagger := C.tagger_open(C.int(file.Fd()), memory.text(format), 1)
	if tagger == nil {
		return nil
	}
	for _, t := range a.Tags {
		C.tagger_add(tagger, memory.text(t.Name), memory.text(t.Value))
	}
	for _, t := range a.Freeform {
		C.tagger_add_freeform(tagger, memory.text(t.Name), memory.text(t.Value))
	}
	for _, p := range a.Pictures {
		C.tagger_add_picture(tagger, C.tagger_picture{
			data: memory.text(string(p.Data)), media_type: memory.text(p.MediaType), description: memory.text(p.Description),
			size: C.int(len(p.Data)), kind: C.int(p.Kind), width: C.int(p.Width), height: C.int(p.Height),
		})
	}
	errno := C.tagger_close(tagger)
	if errno != 0 {
		return syscall.Errno(errno)
	}
	return nil
}
