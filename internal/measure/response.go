package measure

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// The limits beyond which there is a warning, in dB against the response.
const mostNoise, mostDistortion = -45, -30

const (
	noiseTime    = 0.02 // seconds of noise that are held against the response
	leastClipped = 8    // samples at full scale that are no chance
)

// Where things lie before an impulse response, in seconds. The second harmonic is 0.25 s early.
const noiseFrom, noiseTo, earliest = -0.2, -0.06, -0.05

// analysis holds the spectra of the responses to the loud sweeps and to the quiet ones: LL, LR, RL and RR.
type analysis struct {
	transform
	loud, quiet [][]complex128
	top         int // the bin above the band that was measured
}

// CheckChannels returns an error unless a recording with that many can be measured.
func CheckChannels(channels int) error {
	if channels != 2 {
		return fmt.Errorf("a recording must be stereo, and this has %d channels", channels)
	}
	return nil
}

// Response returns the responses LL, LR, RL and RR, input first, at the recording's rate. The
// recording's delay, level and polarity are taken out. Warn is told what makes them doubtful.
func Response(recording [][]float32, rate int, warn func(error)) ([][]float32, error) {
	if err := CheckChannels(len(recording)); err != nil {
		return nil, err
	}
	clipped, err := countClipped(recording)
	if err != nil {
		return nil, err
	}
	start, err := locate(recording, rate)
	if err != nil {
		return nil, err
	}
	a := analysis{transform: newTransform(int(takeTime*float64(rate))+1, float64(rate))}
	a.deconvolve(recording, start, 1)
	clock := a.clock()
	a.deconvolve(recording, start, clock)
	a.findBand()
	a.align()

	response, quietly := a.impulses(a.loud), a.impulses(a.quiet)
	first, end := a.extent(response)
	whole := energy(response, first, end)
	noise := decibels(a.noise(response) * float64(a.frames(noiseTime)) / whole)
	distortion := decibels(a.distortion(response, quietly, first, end) / whole)
	timingErr := a.checkTiming(clock)
	if clipped >= leastClipped {
		warn(fmt.Errorf("it clips, at %d samples: record at a lower level", clipped))
	}
	switch {
	case noise > mostNoise: // which also upsets the timing
		warn(fmt.Errorf("it is too noisy, or has lost samples: the noise is %.0f dB below the response, and should be %d",
			-noise, -mostNoise))
	case timingErr != nil:
		warn(timingErr)
	}
	if distortion > mostDistortion && (timingErr == nil || noise > mostNoise) {
		warn(fmt.Errorf("it is not linear, or has lost samples: distortion or a change with the level is %.0f dB below the response, "+
			"so the quiet sweeps are used; turn off any limiter, or play at a lower level", -distortion))
		response = quietly
		first, end = a.extent(response)
	}
	if end >= a.frames(after)+first {
		warn(fmt.Errorf("it rings for over %g s, and is cut off there", after))
	}
	return a.cut(response, first, end), nil
}

// countClipped counts the samples at full scale. Those beyond it are floating point, which does not clip.
func countClipped(recording [][]float32) (clipped int, err error) {
	for _, channel := range recording {
		for _, x := range channel {
			size := math.Abs(float64(x))
			if math.IsNaN(size) || math.IsInf(size, 0) {
				return 0, errors.New("a sample is not a finite number")
			}
			if size >= 0.999 && size <= 1 {
				clipped++
			}
		}
	}
	return clipped, nil
}

// deconvolve divides each take by the sweep, for a recorder whose clock runs faster by a factor.
func (a *analysis) deconvolve(recording [][]float32, start, clock float64) {
	a.loud, a.quiet, a.top = nil, nil, a.bin(min(0.45*a.rate, 22000))
	for take := range takes {
		played := playedSweep{sweep: deviceSweep, amplitude: amplitude(take), start: start + float64(take)*takeTime*clock, clock: clock}
		a.loud = append(a.loud, a.divide(recording, played, before, takeTime, a.bin(2*lowest), a.top)...)
	}
	a.loud, a.quiet = a.loud[:4], a.loud[4:]
}

// meanPower is that of an output, from one bin up to another.
func meanPower(paths [][]complex128, first, end int) (sum float64) {
	for _, h := range paths {
		for _, z := range h[first:end] {
			sum += power(z)
		}
	}
	return sum / float64(2*(end-first))
}

// findBand stays below where a codec or a lower rate on the way has cut the treble off.
func (a *analysis) findBand() {
	middle, step, whole := meanPower(a.loud, a.bin(200), a.bin(1500)), a.bin(100), a.top
	for a.top > a.bin(1600) && meanPower(a.loud, a.top-step, a.top) < 0.02*middle {
		a.top -= step
	}
	if a.top < whole {
		a.top -= a.top / 8 // and below the slope
	}
}

// align puts the direct sound at time zero, with a mean gain of one over the octaves of music.
func (a *analysis) align() {
	direct := slices.Clone(a.loud[0])
	for k, z := range a.loud[3] {
		direct[k] += z
	}
	peak, sign := a.peak(direct, a.frames(0.02))
	// The peak of a filter is a little after its start, which is where the least rings before it.
	short := a.shortened()
	frame, x := make([]float64, short.Len()), a.inverse(a.advanced(direct, math.Round(peak)))
	for n := -len(frame) / 2; n < len(frame)/2; n++ {
		frame[(n+len(frame))%len(frame)] = at(x, n)
	}
	near := short.forward(frame)
	delay := math.Round(peak) + least(peak-math.Round(peak), 0.25, func(frames float64) float64 {
		return short.earlyEnergy(short.impulses([][]complex128{short.advanced(near, frames)}), -short.frames(0.002), 0)
	})

	var level, octaves float64
	for hz := 100.0; a.bin(2*hz) <= a.top && hz < 6000; hz *= 2 {
		level, octaves = level+meanPower(a.loud, a.bin(hz), a.bin(2*hz)), octaves+1
	}
	gain := complex(sign/math.Sqrt(level/octaves), 0)
	for _, h := range slices.Concat(a.loud, a.quiet) {
		for k, z := range a.advanced(h, delay) {
			h[k] = gain * z
		}
	}
}

// shortened has the same band, in a transform that just holds what comes before a response.
func (a *analysis) shortened() *analysis {
	short := &analysis{transform: newTransform(a.frames(-2*earliest), a.rate)}
	short.top = a.top / (a.Len() / short.Len())
	return short
}

// earlyEnergy is that of some frames of responses, well within the band. What rings at its edge may be cut off.
func (a *analysis) earlyEnergy(responses [][]float64, first, end int) (sum float64) {
	part := make([]float64, end-first)
	for _, x := range responses {
		for n := range part {
			part[n] = at(x, first+n)
		}
		for _, z := range a.forward(part)[:a.top*2/3] {
			sum += 2 * power(z) / float64(a.Len())
		}
	}
	return sum
}

// impulses carries each spectrum smoothly on beyond the band. A band with edges would
// ring before time zero, which would be latency.
func (a *analysis) impulses(paths [][]complex128) (responses [][]float64) {
	for _, h := range paths {
		h = slices.Clone(h)
		low, edge := a.bin(2*lowest), a.top-a.top/12
		bass, treble := mean(h[low:low+low/4+1]), complex(real(mean(h[a.top/2:a.top])), 0)
		for k := range low {
			h[k] = complex(real(bass), imag(bass)*float64(k)/float64(low))
		}
		for k := edge; k < len(h); k++ {
			share := math.Sin(math.Pi / 2 * min(float64(k-edge)/float64(a.top-edge), 1))
			h[k] += complex(share*share, 0) * (treble - h[k])
		}
		responses = append(responses, a.inverse(h))
	}
	return responses
}

// noise is the energy in one frame of all responses, where there is nothing else.
func (a *analysis) noise(responses [][]float64) float64 {
	return energy(responses, a.frames(noiseFrom), a.frames(noiseTo)) / float64(a.frames(noiseTo)-a.frames(noiseFrom))
}

// extent is from where the responses begin to where they sink into the noise for good.
func (a *analysis) extent(responses [][]float64) (first, end int) {
	block, whole := a.frames(0.005), energy(responses, a.frames(earliest), a.frames(0.1))
	floor := 1e-8 * whole
	for n := a.frames(noiseFrom); n+block <= a.frames(noiseTo); n += block {
		floor = max(floor, 3*energy(responses, n, n+block))
	}
	short, noise := a.shortened(), 2*a.noise(responses)
	for reach := a.frames(earliest); first > reach/2; first = 3*first/2 - 1 {
		if short.earlyEnergy(responses, reach, first) < 1e-4*whole+noise*float64(first-reach) {
			break
		}
	}
	end = a.frames(after) + first
	for end > 2*block && energy(responses, end-2*block, end-block) < floor {
		end -= block
	}
	return first, end
}

// distortion is the energy of the harmonics, and of the difference between the two levels, beyond that of the noise.
func (a *analysis) distortion(loudly, quietly [][]float64, first, end int) float64 {
	sum := energy(loudly, a.frames(-before), a.frames(noiseFrom)) - 1.5*a.noise(loudly)*float64(a.frames(before+noiseFrom))
	change := -2 * (a.noise(loudly) + a.noise(quietly)) * float64(end-first)
	for path, x := range loudly {
		for n := first; n < end; n++ {
			change += math.Pow(at(x, n)-at(quietly[path], n), 2)
		}
	}
	return max(sum, change, 1e-30)
}

// cut fades out over the last 5 ms.
func (a *analysis) cut(responses [][]float64, first, end int) (channels [][]float32) {
	for _, x := range responses {
		taps := make([]float32, end-first)
		for n := range taps {
			taps[n] = float32(at(x, first+n) * min(float64(len(taps)-n)/float64(a.frames(0.005)), 1))
		}
		channels = append(channels, taps)
	}
	return channels
}
