package alsa

// #include "library.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unsafe"

	"github.com/gst-soundstage/soundstage/internal/pcm"
)

// Config says what a stream needs of a card.
type Config struct {
	Rate int
	// Channels has the card's channel, from 0, for each channel of the stream. None may come twice.
	Channels []int
	// Period is how many frames the card should move at a time, and Periods how many of those it should hold.
	// It may choose others.
	Period, Periods int
}

// sampleFormat is a format with its name in ALSA.
type sampleFormat struct {
	pcm.Format
	name string
}

// sampleFormats are in the order of preference.
var sampleFormats = []sampleFormat{
	{pcm.F32, "FLOAT_LE"}, {pcm.S32, "S32_LE"}, {pcm.S24, "S24_3LE"}, {pcm.S24In32, "S24_LE"}, {pcm.S16, "S16_LE"},
}

var standardRates = []int{8000, 11025, 16000, 22050, 32000, 44100, 48000, 64000, 88200, 96000, 176400, 192000, 352800, 384000}

// hardwareSetup is what a card has agreed to.
type hardwareSetup struct {
	format          pcm.Format
	planar          bool
	channels        int
	period, periods int
}

// hardwareParams is the set of a card's configurations, which each choice narrows.
type hardwareParams struct{ pcm, params unsafe.Pointer }

// allParams returns every configuration of the card. The caller frees them.
func (c *Card) allParams() (hardwareParams, error) {
	h := hardwareParams{c.pcm, C.calloc(1, C.alsa_pcm_hw_params_sizeof())}
	if code := C.alsa_pcm_hw_params_any(h.pcm, h.params); code < 0 {
		h.free()
		return h, failure(code)
	}
	return h, nil
}

func (h hardwareParams) free() { C.free(h.params) }

// Rates lists the standard rates that the card takes or, if there is none, its lowest.
func (c *Card) Rates() ([]int, error) {
	h, err := c.allParams()
	if err != nil {
		return nil, err
	}
	defer h.free()
	return h.rates(), nil
}

func (h hardwareParams) rates() []int {
	var rates []int
	for _, rate := range standardRates {
		if C.alsa_pcm_hw_params_test_rate(h.pcm, h.params, C.uint(rate), 0) == 0 {
			rates = append(rates, rate)
		}
	}
	if len(rates) > 0 {
		return rates
	}
	var lowest C.uint
	C.alsa_pcm_hw_params_get_rate_min(h.params, &lowest, nil)
	return []int{int(lowest)}
}

// configure sets the card up. The rate comes first, as many cards have fewer channels at higher rates.
func (c *Card) configure(cfg Config) (setup hardwareSetup, err error) {
	h, err := c.allParams()
	if err != nil {
		return setup, err
	}
	defer h.free()
	if err := h.chooseRate(cfg.Rate); err != nil {
		return setup, err
	}
	if setup.channels, err = h.chooseChannels(slices.Max(cfg.Channels) + 1); err != nil {
		return setup, err
	}
	if setup.planar, err = h.chooseAccess(); err != nil {
		return setup, err
	}
	if setup.format, err = h.chooseFormat(); err != nil {
		return setup, err
	}
	setup.period, setup.periods = h.chooseBuffer(cfg.Period, cfg.Periods)
	if code := C.alsa_pcm_hw_params(h.pcm, h.params); code < 0 {
		return setup, failure(code)
	}
	return setup, nil
}

func (h hardwareParams) chooseRate(rate int) error {
	if C.alsa_pcm_hw_params_set_rate(h.pcm, h.params, C.uint(rate), 0) == 0 {
		return nil
	}
	var offered []string
	for _, other := range h.rates() {
		offered = append(offered, strconv.Itoa(other))
	}
	return fmt.Errorf("the card runs at %s Hz, and the sound at %d Hz", strings.Join(offered, " or "), rate)
}

// chooseChannels takes the fewest channels that are enough.
func (h hardwareParams) chooseChannels(needed int) (int, error) {
	var most C.uint
	C.alsa_pcm_hw_params_get_channels_max(h.params, &most)
	count := C.uint(needed)
	if C.alsa_pcm_hw_params_set_channels_min(h.pcm, h.params, &count) < 0 {
		return 0, fmt.Errorf("the card has %d channels, and %d are needed", most, needed)
	}
	if code := C.alsa_pcm_hw_params_set_channels_first(h.pcm, h.params, &count); code < 0 {
		return 0, failure(code)
	}
	return int(count), nil
}

// chooseAccess prefers interleaved samples. Some large cards only take a plane for each channel.
func (h hardwareParams) chooseAccess() (planar bool, err error) {
	if C.alsa_pcm_hw_params_set_access(h.pcm, h.params, C.alsa_access_interleaved) == 0 {
		return false, nil
	}
	if C.alsa_pcm_hw_params_set_access(h.pcm, h.params, C.alsa_access_planar) == 0 {
		return true, nil
	}
	return false, errors.New("the card only works through mapped memory: name it with plughw in place of hw")
}

func (h hardwareParams) chooseFormat() (pcm.Format, error) {
	for _, format := range sampleFormats {
		if C.alsa_pcm_hw_params_set_format(h.pcm, h.params, format.number()) == 0 {
			return format.Format, nil
		}
	}
	return 0, errors.New("the card takes no little-endian format of 16 bits or more: name it with plughw in place of hw")
}

func (f sampleFormat) number() C.int {
	name := C.CString(f.name)
	defer C.free(unsafe.Pointer(name))
	return C.alsa_pcm_format_value(name)
}

// chooseBuffer takes the nearest sizes that the card has. There always are some, once the rest is chosen.
func (h hardwareParams) chooseBuffer(wantedPeriod, wantedPeriods int) (period, periods int) {
	const fewestPeriods = 2 // one is filled while the other plays
	periodFrames := C.ulong(wantedPeriod)
	C.alsa_pcm_hw_params_set_period_size_near(h.pcm, h.params, &periodFrames, nil)
	bufferFrames := max(C.ulong(wantedPeriod*wantedPeriods), fewestPeriods*periodFrames)
	C.alsa_pcm_hw_params_set_buffer_size_near(h.pcm, h.params, &bufferFrames)
	return int(periodFrames), max(int(bufferFrames/periodFrames), fewestPeriods)
}
