package alsa_test

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/alsa"
	"github.com/gst-soundstage/soundstage/internal/testkit/cards"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const period = 256

// newRack gives this process some cards, named card0, card1 and so on.
func newRack(t *testing.T, all ...cards.Card) cards.Rack {
	rack := cards.NewRack(t)
	for i, card := range all {
		card.Delay = max(card.Delay, 1) // so that nothing waits for the time to pass
		rack.Add(fmt.Sprint("card", i), card)
	}
	t.Setenv(cards.ConfigVariable, rack.Config())
	return rack
}

// run opens a card, and closes it after use.
func run(name string, direction alsa.Direction, channels []int, use func(*alsa.Stream) error) error {
	card, err := alsa.Open(name, direction)
	if err != nil {
		return err
	}
	defer card.Close()
	stream, err := card.Start(alsa.Config{Rate: signal.Rate, Channels: channels, Period: period, Periods: 4})
	if err != nil {
		return err
	}
	defer stream.Close()
	return use(stream)
}

// inPeriods calls Write or Read for all of x.
func inPeriods(x signal.Audio, transfer func([][]float32) error) error {
	for at := 0; at < x.Frames(); at += period {
		if err := transfer(x.Cut(at, min(at+period, x.Frames()))); err != nil {
			return err
		}
	}
	return nil
}

func play(name string, channels []int, x signal.Audio) error {
	return run(name, alsa.Playback, channels, func(s *alsa.Stream) error { return inPeriods(x, s.Write) })
}

func expectSame(t *testing.T, got, want signal.Audio) {
	t.Helper()
	expect.Equal(t, "the sound is the same", slices.EqualFunc(got, want, slices.Equal), true)
}

func TestEachFormatGetsItsBytes(t *testing.T) {
	// Half of full scale, silence for the unused channel, and minus a quarter.
	frames := map[string]string{
		"FLOAT_LE": "\x00\x00\x00\x3f" + "\x00\x00\x00\x00" + "\x00\x00\x80\xbe",
		"S32_LE":   "\x00\x00\x00\x40" + "\x00\x00\x00\x00" + "\x00\x00\x00\xe0",
		"S24_LE":   "\x00\x00\x40\x00" + "\x00\x00\x00\x00" + "\x00\x00\xe0\xff",
		"S24_3LE":  "\x00\x00\x40" + "\x00\x00\x00" + "\x00\x00\xe0",
		"S16_LE":   "\x00\x40" + "\x00\x00" + "\x00\xe0",
	}
	var all []cards.Card
	for format := range frames {
		all = append(all, cards.Card{Channels: 3, Format: format}, cards.Card{Channels: 3, Format: format, Planar: true})
	}
	rack := newRack(t, all...)
	for i, card := range all {
		name := fmt.Sprint("card", i)
		expect.NoError(t, play(name, []int{2, 0}, signal.Audio{{-0.25, -0.25}, {0.5, 0.5}}))
		played, err := os.ReadFile(rack.File(name))
		expect.NoError(t, err)
		expect.Equal(t, fmt.Sprint(card), string(played), frames[card.Format]+frames[card.Format])
	}
}

func TestChannelsAreRoutedInBothDirections(t *testing.T) {
	rack := newRack(t, cards.Card{Channels: 12}, cards.Card{Channels: 12, Planar: true})
	x := signal.Noise(3, 1000, 1)
	want := signal.Silence(12, x.Frames())
	want[7], want[0], want[4] = x[0], x[1], x[2]
	for _, name := range []string{"card0", "card1"} {
		expect.NoError(t, play(name, []int{7, 0, 4}, x))
		expectSame(t, rack.Played(name, 12), want)

		recorded := signal.Silence(2, x.Frames())
		expect.NoError(t, run(name, alsa.Capture, []int{4, 7}, func(s *alsa.Stream) error { return inPeriods(recorded, s.Read) }))
		expectSame(t, recorded, signal.Audio{x[2], x[0]})
	}
}

func TestNoSampleIsLostToAnUnderrunOrASuspend(t *testing.T) {
	rack := newRack(t, cards.Card{Channels: 2, Fault: "underrun", FaultFrame: 300},
		cards.Card{Channels: 2, Fault: "suspend", FaultFrame: 300})
	x := signal.Noise(2, 1000, 1)
	for name, gaps := range map[string]int{"card0": 1, "card1": 0} {
		expect.NoError(t, run(name, alsa.Playback, []int{0, 1}, func(s *alsa.Stream) error {
			err := inPeriods(x, s.Write)
			expect.Equal(t, "gaps", s.Gaps(), gaps)
			return err
		}))
		expectSame(t, rack.Played(name, 2), x)
	}
}

func TestWhatIsWrongWithACardIsNamed(t *testing.T) {
	newRack(t, cards.Card{Channels: 8, Fault: "busy"}, cards.Card{Channels: 8, Fault: "unplug", FaultFrame: 300},
		cards.Card{Channels: 4}, cards.Card{Channels: 8, Rate: 44100}, cards.Card{Channels: 8, Format: "S16_BE"})
	try := func(name string) error { return play(name, []int{0, 5}, signal.Noise(2, 1000, 1)) }
	for name, want := range map[string]error{"attic": alsa.ErrMissing, "card0": alsa.ErrBusy, "card1": alsa.ErrUnplugged} {
		err := try(name)
		expect.Equal(t, fmt.Sprint(err, " is ", want), errors.Is(err, want), true)
	}
	expect.Error(t, try("card2"), "has 4 channels, and 6 are needed")
	expect.Error(t, try("card3"), "runs at 44100 Hz, and the sound at 48000 Hz")
	expect.Error(t, try("card4"), "plughw")
}

func TestTheDelayIsTheCardsAndPlayingAllocatesNothing(t *testing.T) {
	newRack(t, cards.Card{Channels: 9, Format: "S24_3LE", Delay: 777}, cards.Card{Channels: 9, Planar: true, Delay: 777})
	x := signal.Noise(2, period, 1)
	for _, name := range []string{"card0", "card1"} {
		expect.NoError(t, run(name, alsa.Playback, []int{8, 1}, func(s *alsa.Stream) (err error) {
			expect.Equal(t, "allocations", heap.Allocations(func() {
				for range 20 {
					err = errors.Join(err, s.Write(x))
				}
			}), 0)
			expect.Equal(t, "delay", s.Delay(), 777)
			return err
		}))
	}
}

func TestChannelMaps(t *testing.T) {
	for text, want := range map[string][]int{"": {0, 1, 2}, "8,1,5": {7, 0, 4}, "512, 2 ,1": {511, 1, 0}} {
		got, err := alsa.ChannelMap(text, 3)
		expect.NoError(t, err)
		expect.Equal(t, text, fmt.Sprint(got), fmt.Sprint(want))
	}
	for text, want := range map[string]string{
		"1,2": "2 entries for 3 channels", "0,1,2": "entry 1, 0, is no channel", "1,2,513": "entry 3", "1,2.5,3": "entry 2",
		"4,1,4": "channel 4 twice", "left,2,3": "left",
	} {
		_, err := alsa.ChannelMap(text, 3)
		expect.Error(t, err, "channel-map", want)
	}
}

func FuzzChannelMap(f *testing.F) {
	for _, text := range []string{"", "8,1,5", "1,1,2", "NaN,1,2", "1e2,2,3", "-1,2,3"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		channels, err := alsa.ChannelMap(text, 3)
		if err != nil {
			return
		}
		distinct := slices.Compact(slices.Sorted(slices.Values(channels)))
		if len(distinct) != 3 || distinct[0] < 0 || distinct[2] >= alsa.MaxChannels {
			t.Errorf("%q gives %v", text, channels)
		}
	})
}
