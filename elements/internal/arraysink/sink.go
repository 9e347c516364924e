package arraysink

// #include "glue.h"
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"runtime/cgo"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/alsa"
	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// sink is one element. GstAudioSink calls open, prepare, unprepare and close in turn, and write only between the middle two.
type sink struct {
	self *C.SsArraySink

	card       *alsa.Card
	cardName   string
	cardRates  atomic.Pointer[[]int]
	properties [C.ss_sink_channel_map + 1]atomic.Pointer[string]

	// playerLock keeps the player from closing while another thread asks for its delay, or resets it.
	playerLock sync.Mutex
	player     *player
}

func lookUp(handle C.uintptr_t) *sink { return cgo.Handle(handle).Value().(*sink) }

func (s *sink) property(id C.guint) string {
	if value := s.properties[id].Load(); value != nil {
		return *value
	}
	return ""
}

func (s *sink) device() string { return cmp.Or(s.property(C.ss_sink_device), defaultDevice) }

// fail posts an error. Its code is the given one, unless the cause has one of its own.
func (s *sink) fail(code C.GstResourceError, err error) C.gboolean {
	if errors.Is(err, alsa.ErrMissing) {
		code = C.GST_RESOURCE_ERROR_NOT_FOUND
	} else if errors.Is(err, alsa.ErrBusy) {
		code = C.GST_RESOURCE_ERROR_BUSY
	}
	text := C.CString(fmt.Sprintf("%s: %v", s.cardName, err))
	defer C.free(unsafe.Pointer(text))
	C.ss_sink_post_error(s.self, code, text)
	return C.FALSE
}

// recoverPanic, when deferred, turns a panic into an element error.
func (s *sink) recoverPanic() {
	if cause := recover(); cause != nil {
		s.fail(C.GST_RESOURCE_ERROR_FAILED, fmt.Errorf("internal error in %s: %v", factoryName, cause))
	}
}

//export ssSinkNew
func ssSinkNew(self *C.SsArraySink) C.uintptr_t { return C.uintptr_t(cgo.NewHandle(&sink{self: self})) }

//export ssSinkFinalize
func ssSinkFinalize(handle C.uintptr_t) { cgo.Handle(handle).Delete() }

//export ssSinkSet
func ssSinkSet(handle C.uintptr_t, id C.guint, text *C.char) {
	value := C.GoString(text)
	lookUp(handle).properties[id].Store(&value)
}

//export ssSinkGet
func ssSinkGet(handle C.uintptr_t, id C.guint, result *C.GValue) {
	s := lookUp(handle)
	value := s.property(id)
	if id == C.ss_sink_device {
		value = s.device()
	}
	if value != "" {
		text := C.CString(value)
		defer C.free(unsafe.Pointer(text))
		C.g_value_set_string(result, text)
	}
}

// ssSinkCaps puts the card's rates first, for a resampler to choose from. It lets others in too, so that the error can name both.
//
//export ssSinkCaps
func ssSinkCaps(handle C.uintptr_t, filter *C.GstCaps) *C.GstCaps {
	rates := []string{anyRate}
	if cardRates := lookUp(handle).cardRates.Load(); cardRates != nil {
		rates = []string{rateList(*cardRates), anyRate}
	}
	caps := newCaps(rates...)
	if filter == nil {
		return caps
	}
	defer C.gst_caps_unref(caps)
	return C.gst_caps_intersect_full(caps, filter, C.GST_CAPS_INTERSECT_FIRST)
}

//export ssSinkOpen
func ssSinkOpen(handle C.uintptr_t) C.gboolean {
	s := lookUp(handle)
	defer s.recoverPanic()
	s.cardName = s.device()
	card, err := alsa.Open(s.cardName, alsa.Playback)
	if err != nil {
		return s.fail(C.GST_RESOURCE_ERROR_OPEN_WRITE, err)
	}
	rates, err := card.Rates()
	if err != nil {
		card.Close()
		return s.fail(C.GST_RESOURCE_ERROR_OPEN_WRITE, err)
	}
	s.card = card
	s.cardRates.Store(&rates)
	return C.TRUE
}

//export ssSinkClose
func ssSinkClose(handle C.uintptr_t) C.gboolean {
	s := lookUp(handle)
	defer s.recoverPanic()
	s.cardRates.Store(nil)
	s.card.Close()
	return C.TRUE
}

//export ssSinkPrepare
func ssSinkPrepare(handle C.uintptr_t, spec *C.GstAudioRingBufferSpec) C.gboolean {
	s := lookUp(handle)
	defer s.recoverPanic()
	channels, err := alsa.ChannelMap(s.property(C.ss_sink_channel_map), int(spec.info.channels))
	if err != nil {
		return s.fail(C.GST_RESOURCE_ERROR_SETTINGS, err)
	}
	// The segments of the ring buffer come from latency-time and buffer-time, and then follow the card's periods.
	period := max(int(spec.segsize/spec.info.bpf), 1)
	stream, err := s.card.Start(alsa.Config{Rate: int(spec.info.rate), Channels: channels, Period: period, Periods: int(spec.segtotal)})
	if err != nil {
		return s.fail(C.GST_RESOURCE_ERROR_SETTINGS, err)
	}
	spec.segsize = C.gint(stream.Period) * spec.info.bpf
	spec.segtotal = C.gint(stream.Periods)

	format, _ := pcm.ParseFormat(C.GoString(spec.info.finfo.name)) // the caps allow no other
	s.playerLock.Lock()
	defer s.playerLock.Unlock()
	s.player = newPlayer(stream, format, len(channels), int(spec.info.rate))
	return C.TRUE
}

//export ssSinkUnprepare
func ssSinkUnprepare(handle C.uintptr_t) C.gboolean {
	s := lookUp(handle)
	defer s.recoverPanic()
	s.playerLock.Lock()
	defer s.playerLock.Unlock()
	s.player.stream.Close()
	s.player = nil
	return C.TRUE
}

//export ssSinkWrite
func ssSinkWrite(handle C.uintptr_t, data C.gpointer, bytes C.guint) (taken C.gint) {
	s := lookUp(handle)
	taken = C.gint(bytes) // even after a panic, as the ring buffer would offer them for ever
	defer s.recoverPanic()
	if err := s.player.play(unsafe.Slice((*byte)(data), bytes)); err != nil {
		s.fail(C.GST_RESOURCE_ERROR_WRITE, err)
	}
	return taken
}

//export ssSinkDelay
func ssSinkDelay(handle C.uintptr_t) C.guint {
	s := lookUp(handle)
	s.playerLock.Lock()
	defer s.playerLock.Unlock()
	if s.player == nil {
		return 0
	}
	return C.guint(s.player.stream.Delay())
}

//export ssSinkReset
func ssSinkReset(handle C.uintptr_t) {
	s := lookUp(handle)
	s.playerLock.Lock()
	defer s.playerLock.Unlock()
	if s.player != nil {
		s.player.stream.Drop()
	}
}
