package soundbar

import (
	"math"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/internal/bass"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// bassManager adds the LFE channels to the front ones, and then takes the bass from all, for a subwoofer or to spare the drivers.
type bassManager struct {
	lfeChannels, mainChannels []int
	carriers                  []int // the channels that an LFE channel is shared among
	lfe                       []float32
	lfeGain                   ramp.Fader
	copies                    *bass.CopyDetector

	crossover *bass.Late
	mains     [][]float32
	line      filter.Delay // which keeps the subwoofer in time with the drivers
	lead      int
}

func newBassManager(channels []core.Channel, rate, hop, lead int) *bassManager {
	b := &bassManager{lfe: make([]float32, hop), lfeGain: ramp.NewFader(rate, hop), line: filter.NewDelay(lead), lead: lead}
	var fronts []bass.Front
	for i, c := range channels {
		if c.Bass {
			b.lfeChannels = append(b.lfeChannels, i)
			continue
		}
		b.mainChannels = append(b.mainChannels, i)
		if math.Abs(c.Azimuth) < 90 && !c.Raised {
			fronts = append(fronts, bass.Front{Channel: i, Central: c.Azimuth == 0})
			b.carriers = append(b.carriers, i)
		}
	}
	if len(b.carriers) == 0 {
		b.carriers = b.mainChannels
	}
	const fadesPerSecond = 50 // 20 ms for the LFE channel to come or go without a click
	b.copies = bass.NewCopyDetector(float64(rate), hop, fronts, rate/hop/fadesPerSecond)
	b.crossover = bass.NewLate(rate, len(b.mainChannels), hop, bass.ByAmplitude)
	b.mains = make([][]float32, len(b.mainChannels))
	return b
}

func (b *bassManager) configure(cfg Config) {
	b.crossover.Configure(cfg.crossover())
	b.lfeGain.Aim(vec.Decibels(cfg.LFEGain) / float32(len(b.carriers)))
}

func (b *bassManager) reset() {
	b.lfeGain.Settle()
	b.copies.Reset()
	b.crossover.Reset()
	b.line.Reset()
}

// split returns what the drivers are to play of each of the mainChannels. It overwrites src. subwoofer is nil if there is none.
func (b *bassManager) split(subwoofer []float32, src [][]float32) (mains [][]float32) {
	if len(b.lfeChannels) > 0 {
		b.addLFE(src)
	}
	for i, c := range b.mainChannels {
		b.mains[i] = src[c]
	}
	if subwoofer != nil {
		b.crossover.Gather(subwoofer, b.mains) // which is a hop late already
		b.line.Write(subwoofer)
		b.line.Read(subwoofer, b.lead)
	}
	b.crossover.Strip(b.mains)
	return b.mains
}

func (b *bassManager) addLFE(src [][]float32) {
	fromShare, toShare := b.copies.Gather(b.lfe, src, b.lfeChannels)
	fromGain, toGain := b.lfeGain.Next()
	vec.Ramp(b.lfe, fromShare*fromGain, toShare*toGain)
	for _, c := range b.carriers {
		vec.Mix(src[c], src[c], b.lfe, 1, 1)
	}
}
