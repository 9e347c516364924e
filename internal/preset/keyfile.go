package preset

/*
#cgo pkg-config: glib-2.0
#include <glib.h>
#include <stdlib.h>
*/
import "C"

import (
	"bytes"
	"errors"
	"slices"
	"unsafe"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// keyFile is GLib's GKeyFile, which is the format of GStreamer's presets. It keeps the file's comments.
type keyFile struct {
	c       *C.GKeyFile
	strings []*C.char // that have been passed to it
}

func newKeyFile() *keyFile { return &keyFile{c: C.g_key_file_new()} }

func parseKeyFile(data []byte) (*keyFile, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil {
		return nil, err
	}
	if bytes.IndexByte(text, 0) >= 0 { // GLib would take it for the end of a line
		return nil, errors.New("it is not text")
	}
	k := newKeyFile()
	var failure *C.GError
	C.g_key_file_load_from_data(k.c, k.cString(string(text)), C.gsize(len(text)), C.G_KEY_FILE_KEEP_COMMENTS, &failure)
	if failure != nil {
		k.close()
		return nil, takeError(failure)
	}
	return k, nil
}

func (k *keyFile) close() {
	C.g_key_file_unref(k.c)
	for _, text := range k.strings {
		C.free(unsafe.Pointer(text))
	}
}

// cString returns a copy that lasts until close.
func (k *keyFile) cString(text string) *C.char {
	c := C.CString(text)
	k.strings = append(k.strings, c)
	return c
}

func takeError(failure *C.GError) error {
	if failure == nil {
		return nil
	}
	defer C.g_error_free(failure)
	return errors.New(C.GoString(failure.message))
}

func goStrings(list **C.gchar) (texts []string) {
	for _, text := range unsafe.Slice(list, C.g_strv_length(list)) {
		texts = append(texts, C.GoString(text))
	}
	return texts
}

func (k *keyFile) groups() []string {
	list := C.g_key_file_get_groups(k.c, nil)
	defer C.g_strfreev(list)
	return goStrings(list)
}

func (k *keyFile) has(group string) bool { return slices.Contains(k.groups(), group) }

// entries returns the keys and values of a group that exists.
func (k *keyFile) entries(group string) (Values, error) {
	cGroup := k.cString(group)
	keys := C.g_key_file_get_keys(k.c, cGroup, nil, nil)
	defer C.g_strfreev(keys)
	entries := Values{}
	for _, key := range goStrings(keys) {
		var failure *C.GError
		value := C.g_key_file_get_string(k.c, cGroup, k.cString(key), &failure)
		entries[key] = C.GoString(value)
		C.g_free(C.gpointer(value))
		if failure != nil {
			return nil, takeError(failure)
		}
	}
	return entries, nil
}

func (k *keyFile) set(group, key, value string) {
	C.g_key_file_set_string(k.c, k.cString(group), k.cString(key), k.cString(value))
}

// addGroup makes a group without keys, for which GLib has no call.
func (k *keyFile) addGroup(group string) {
	const key = "placeholder"
	k.set(group, key, "")
	C.g_key_file_remove_key(k.c, k.cString(group), k.cString(key), nil)
}

func (k *keyFile) removeGroup(group string) { C.g_key_file_remove_group(k.c, k.cString(group), nil) }

// save replaces the file in one step, so that no reader sees half of it.
func (k *keyFile) save(path string) error {
	var failure *C.GError
	C.g_key_file_save_to_file(k.c, k.cString(path), &failure)
	return takeError(failure)
}
