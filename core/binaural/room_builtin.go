package binaural

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/gst-soundstage/soundstage/core/internal/fft"
	"github.com/gst-soundstage/soundstage/core/internal/filter"
	"github.com/gst-soundstage/soundstage/core/internal/hrtf"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// The built-in room is a box, in metres from the head, which is off its middle.
var walls = [3][2]float64{
	{-2.9, 2.6},  // behind and in front
	{-2.45, 2.2}, // right and left
	{-1.2, 1.55}, // below and above
}

const (
	roomDirections  = 12   // 30° apart, at ear height
	speakerDistance = 1.5  // m
	wallGain        = 0.7  // of each reflection
	reflectedShare  = 0.5  // of the room's power; the rest is the diffuse tail
	roomTime        = 0.25 // s that its responses last
	// The tail swells between these times after the direct sound, in seconds.
	tailStart, tailFull = 0.01, 0.03
	// It takes this long to fall by 60 dB, in seconds, below and above a frequency in Hz.
	lowDecay, highDecay, decayCorner = 0.3, 0.18, 4000
	// A reflection that is only a few periods late colours the sound, and places nothing.
	// So each is left out at frequencies where it is fewer, and the whole room in the bass.
	minPeriods = 5
	roomCorner = 300 // Hz
)

// roomBuilder makes the responses of the built-in room, without the direct sound.
type roomBuilder struct {
	rate         float64
	grid         *grid
	transform    *fft.Precise
	frame, other []float32
	spectra      []vec.Spectrum
	random       *rand.Rand
}

// builtInRoom returns a room as the head of a grid hears it. Each response has unit power above roomCorner.
func builtInRoom(g *grid, rate float64) *room {
	length := int(roomTime * rate)
	size := powerOfTwoAbove(length + length/4) // with room for the equalizer to ring
	b := roomBuilder{
		rate:      rate,
		grid:      g,
		transform: fft.NewPrecise(size),
		frame:     make([]float32, size),
		other:     make([]float32, size),
		random:    rand.New(rand.NewPCG(1, 1)),
	}
	b.spectra = vec.NewSpectra(2, b.transform.Bins())
	r := newRoom(rate)
	for step := range roomDirections {
		direction := hrtf.Toward(360*float64(step)/roomDirections, 0)
		ears := vec.Planes(2, length)
		b.reflect(ears, r3.Scale(speakerDistance, direction))
		early := vec.Dot(ears[0], ears[0]) + vec.Dot(ears[1], ears[1])
		for _, ear := range ears {
			late := b.diffuse(length)
			vec.Mix(ear, ear, late, vec.Sqrt(reflectedShare/early), vec.Sqrt((1-reflectedShare)/2/vec.Dot(late, late)))
		}
		b.flatten(ears)
		r.add(direction, [2][]float32(ears))
	}
	return r
}

// reflect adds a source's images of the first and second order (Allen and Berkley,
// "Image method for efficiently simulating small-room acoustics").
func (b *roomBuilder) reflect(ears [][]float32, source r3.Vec) {
	const order = 2
	for x := -order; x <= order; x++ {
		for y := -order; y <= order; y++ {
			for z := -order; z <= order; z++ {
				bounces := math.Abs(float64(x)) + math.Abs(float64(y)) + math.Abs(float64(z))
				if bounces > 0 && bounces <= order {
					image := r3.Vec{
						X: mirrored(source.X, walls[0], x),
						Y: mirrored(source.Y, walls[1], y),
						Z: mirrored(source.Z, walls[2], z),
					}
					b.addImage(ears, image, math.Pow(wallGain, bounces))
				}
			}
		}
	}
}

// mirrored is a coordinate's image so many rooms away.
func mirrored(at float64, walls [2]float64, rooms int) float64 {
	if rooms%2 != 0 {
		at = walls[0] + walls[1] - at
	}
	return at + float64(rooms)*(walls[1]-walls[0])
}

func (b *roomBuilder) addImage(ears [][]float32, image r3.Vec, gain float64) {
	distance := r3.Norm(image)
	late := (distance - speakerDistance) / hrtf.SpeedOfSound
	const (
		step          = 30   // degrees; coarse directions are enough here, and need few designs
		intoCell      = 1e-6 // degrees that keep rounding from choosing the cell before
		highestCutoff = 0.4  // of the rate
	)
	azimuth := step * math.Round(math.Atan2(image.Y, image.X)/degree/step)
	elevation := step * math.Round(math.Asin(image.Z/distance)/degree/step)
	head := b.grid.at(corners(azimuth+intoCell, elevation)[0].cell)
	for ear, side := range hrtf.EarSides {
		taps := b.frame[:2*len(head.taps[ear])]
		clear(taps)
		copy(taps, head.taps[ear])
		var high filter.Crossover
		high.Tune(min(minPeriods/late/b.rate, highestCutoff))
		high.HighPass(taps)
		part := ears[ear][int(late*b.rate-side*head.extraLag/2):][:len(taps)]
		vec.Mix(part, part, taps, 1, float32(gain*speakerDistance/distance))
	}
}

// diffuse returns one ear's tail: noise that swells and decays. The next call overwrites it.
func (b *roomBuilder) diffuse(length int) []float32 {
	low, high := b.frame[:length], b.other[:length]
	for n := range high {
		high[n] = b.random.Float32() - 0.5
	}
	var split filter.Crossover
	split.Tune(min(decayCorner/b.rate, usableBand))
	split.LowPass(low, high)
	split.Reset()
	split.HighPass(high)
	fall := func(decay float64) float32 { return vec.Decibels(-60 / decay / b.rate) }
	lowFall, highFall := fall(lowDecay), fall(highDecay)
	lowGain, highGain := float32(1), float32(1)
	for n := range low {
		swell := min(max((float64(n)/b.rate-tailStart)/(tailFull-tailStart), 0), 1)
		low[n] = float32(swell) * (lowGain*low[n] + highGain*high[n])
		lowGain, highGain = lowGain*lowFall, highGain*highFall
	}
	return low
}

// flatten makes the power of both ears, smoothed, that of a second-order high-pass at roomCorner.
func (b *roomBuilder) flatten(ears [][]float32) {
	power := make([]float64, b.transform.Bins())
	for ear, spectrum := range b.spectra {
		b.transform.Forward(spectrum, ears[ear])
		for k := range power {
			power[k] += float64(spectrum.At(k).Power())
		}
	}
	gains := b.other[:len(power)]
	binWidth := b.rate / float64(len(b.frame))
	for k, mean := range hrtf.Smoothed(hrtf.Smoothed(power)) {
		w := binWidth * float64(k) / roomCorner
		gains[k] = float32(w * w / math.Sqrt((1+w*w*w*w)*(mean+vec.Tiny)) / float64(len(b.frame)))
	}
	for ear, spectrum := range b.spectra {
		spectrum.Weight(spectrum, gains)
		b.transform.Inverse(ears[ear], spectrum)
	}
}
