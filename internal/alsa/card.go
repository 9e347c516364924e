// Package alsa plays and records any number of channels on a sound card, through alsa-lib, which it opens at run time.
// It knows nothing of loudspeaker positions: a channel is its number on the card.
package alsa

// #include "library.h"
import "C"

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"syscall"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/dynlib"
)

// Direction says which way the sound goes. The values are alsa-lib's.
type Direction int

// The directions.
const (
	Playback Direction = iota
	Capture
)

// The causes that callers tell apart.
var (
	ErrMissing   = errors.New("there is no such card")
	ErrBusy      = errors.New("the card is busy: another program, such as the sound server, has it")
	ErrUnplugged = errors.New("the card has been unplugged")
)

var loadLibrary = sync.OnceValue(func() error {
	names := strings.Fields(C.GoString(C.alsa_function_names()))
	addresses, err := dynlib.Open([]string{"libasound.so.2"}, names...)
	if err != nil {
		return fmt.Errorf("ALSA's library is needed: %w", err)
	}
	C.soundstage_alsa = *(*C.alsa_functions)(unsafe.Pointer(&addresses[0]))
	return nil
})

// Card is an open ALSA device. Its errors do not name it.
type Card struct {
	pcm       unsafe.Pointer
	direction Direction
}

// Open opens a device, such as "hw:1". It does not wait for one that is busy.
func Open(device string, direction Direction) (*Card, error) {
	if err := loadLibrary(); err != nil {
		return nil, err
	}
	name := C.CString(device)
	defer C.free(unsafe.Pointer(name))
	var handle unsafe.Pointer
	code := C.alsa_open_quietly(&handle, name, C.int(direction))
	switch cause := syscall.Errno(-code); cause {
	case 0:
		return &Card{handle, direction}, nil
	case syscall.ENOENT, syscall.ENODEV, syscall.ENXIO:
		return nil, ErrMissing
	case syscall.EBUSY, syscall.EAGAIN:
		return nil, ErrBusy
	default:
		return nil, fmt.Errorf("the card cannot be opened: %w", cause)
	}
}

// Close frees the card. Sound that it still holds is dropped.
func (c *Card) Close() { C.alsa_pcm_close(c.pcm) }

// failure explains one of alsa-lib's negative results from an open card.
func failure(code C.int) error {
	cause := syscall.Errno(-code)
	if cause == syscall.ENODEV {
		return ErrUnplugged
	}
	return fmt.Errorf("the card has failed: %w", cause)
}
