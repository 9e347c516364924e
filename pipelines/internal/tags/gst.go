package tags

// go-gst has no bindings for GStreamer's tag library.

/*
#cgo pkg-config: gstreamer-tag-1.0
#include <stdlib.h>
#include <gst/tag/tag.h>

static void add_comment(GstTagList *list, const char *text) {
	gst_tag_list_add(list, GST_TAG_MERGE_APPEND, GST_TAG_EXTENDED_COMMENT, text, NULL);
}
*/
import "C"

import (
	"runtime"
	"strings"
	"unsafe"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

func native(list *gst.TagList) *C.GstTagList { return (*C.GstTagList)(unsafe.Pointer(list.Instance())) }

// FromList converts GStreamer's tags.
func FromList(list *gst.TagList) (t Tags) {
	defer runtime.KeepAlive(list)
	for i := range list.NumTags() {
		name := list.TagNameAt(i)
		switch name {
		case "image", "preview-image", "private-id3v2-frame":
			for n := range list.GetTagSize(name) {
				if sample, ok := list.GetSampleIndex(gst.Tag(name), uint(n)); ok {
					t.addSample(name, sample)
				}
			}
		case "language-code": // it belongs to the track
		default:
			t.addText(list, name)
		}
	}
	return t
}

func (t *Tags) addText(list *gst.TagList, name string) {
	cName := C.CString(name)
	defer C.free(unsafe.Pointer(cName))
	if C.gst_tag_get_type(cName) == C.G_TYPE_STRING && C.gst_tag_to_vorbis_tag(cName) == nil && name != "extended-comment" {
		for n := range list.GetTagSize(name) {
			value, _ := list.GetStringIndex(gst.Tag(name), uint(n)) // PeekStringIndex frees what it has not copied
			t.Add(strings.ReplaceAll(name, "-", "_"), value)
		}
		return
	}
	comments := C.gst_tag_to_vorbis_comments(native(list), cName)
	defer C.g_list_free_full(comments, C.GDestroyNotify(C.g_free))
	for item := comments; item != nil; item = item.next {
		key, value, _ := strings.Cut(C.GoString((*C.char)(item.data)), "=")
		t.Add(key, value)
	}
}

func (t *Tags) addSample(tag string, sample *gst.Sample) {
	defer runtime.KeepAlive(sample)
	data := sample.GetBuffer().Bytes()
	if tag == "private-id3v2-frame" {
		t.addID3Frame(data)
		return
	}
	picture := Picture{MediaType: (&graph.Caps{Caps: sample.GetCaps()}).Name(), Kind: FrontCover, Data: data}
	var kind C.gint
	field := C.CString("image-type")
	defer C.free(unsafe.Pointer(field))
	info := C.gst_sample_get_info((*C.GstSample)(unsafe.Pointer(sample.Instance())))
	if info != nil && C.gst_structure_get_enum(info, field, C.gst_tag_image_type_get_type(), &kind) != 0 && kind > 0 {
		picture.Kind = int(kind) - C.GST_TAG_IMAGE_TYPE_FRONT_COVER + FrontCover
	}
	t.Pictures = append(t.Pictures, picture)
}

// FromID3 reads an ID3v2 tag.
func FromID3(data []byte) Tags {
	if len(data) < 10 {
		return Tags{}
	}
	buffer := gst.NewBufferFromBytes(data)
	defer runtime.KeepAlive(buffer)
	list := C.gst_tag_list_from_id3v2_tag((*C.GstBuffer)(unsafe.Pointer(buffer.Instance())))
	if list == nil {
		return Tags{}
	}
	return FromList(gst.FromGstTagListUnsafeFull(unsafe.Pointer(list)))
}

// SetOn gives the tags to an encoder that writes Vorbis comments.
func (t Tags) SetOn(encoder *gst.Element) {
	list := gst.NewEmptyTagList()
	defer runtime.KeepAlive(list)
	for _, f := range t.Fields {
		text := C.CString(f.Name + "=" + f.Value)
		C.add_comment(native(list), text)
		C.free(unsafe.Pointer(text))
	}
	for _, p := range t.Pictures {
		if len(p.Data) > 0 {
			C.gst_tag_list_add_id3_image(native(list), (*C.guint8)(&p.Data[0]), C.guint(len(p.Data)), C.guint(p.Kind))
		}
	}
	encoder.TagSetter().MergeTags(list, gst.TagMergeReplaceAll)
}

// Language returns the three letters that Matroska has for a code such as de, deu or de-AT.
// A code that is not known comes back as it is.
func Language(code string) string {
	code, _, _ = strings.Cut(strings.ToLower(code), "-")
	text := C.CString(code)
	defer C.free(unsafe.Pointer(text))
	if known := C.gst_tag_get_language_code_iso_639_2B(text); known != nil {
		return C.GoString(known)
	}
	return code
}
