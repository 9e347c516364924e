// Scenes mixes speech with other sound, and writes what tools/train/train.py learns from, for as long as that reads:
//
//	scenes CORPUS SEED
//
// A clip is two scenes of 512 frames. A frame is planes of a signed byte for each band: the
// features; the ideal masks of mid and side; and the logarithms of the mid's power,
// the side's, and the error that even those masks leave. A mask m then adds power (m - ideal)².
// The last plane says in every band whether anyone sings: 1, 0, or -1 where that is not known.
package main

import (
	"bufio"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"strconv"

	"github.com/gst-soundstage/soundstage/core/internal/speech"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Half of 48 kHz and half the block give the same bins and hops, up to the last that the network takes.
const (
	rate    = 24000
	hop     = speech.Bins
	frames  = 512
	samples = frames * hop
)

// What a byte counts in. dataset.py has the same.
const (
	featureSteps = 32
	maskSteps    = 64
	logSteps     = 6
)

var random = rand.New(rand.NewPCG(1, 1))

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: scenes CORPUS SEED")
	}
	seed, err := strconv.ParseUint(os.Args[2], 10, 64)
	if err != nil {
		log.Fatal(err)
	}
	random = rand.New(rand.NewPCG(seed, 1))
	c, err := openCorpus(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	m := newMixer(c)
	w := newWriter()
	for {
		w.features.Reset()
		for range 2 {
			m.nextScene()
			for t := range frames {
				w.write(m.mix[t], m.voices[t])
				w.constantPlane(m.singing[t])
			}
		}
		if err := w.out.Flush(); err != nil {
			log.Fatal(err)
		}
	}
}

type writer struct {
	out            *bufio.Writer
	features       *speech.Features
	perBin, shared []float32
	residual, logs []float32
}

func newWriter() *writer {
	perBand := vec.Planes(3, speech.Bands)
	return &writer{
		out: bufio.NewWriterSize(os.Stdout, 1<<20), features: speech.NewFeatures(), perBin: make([]float32, speech.Bins),
		shared: perBand[0], residual: perBand[1], logs: perBand[2],
	}
}

func (w *writer) write(mix, voices frame) {
	w.features.Update(mix[0], mix[1])
	w.plane(w.features.All, featureSteps)
	clear(w.residual)
	for i, power := range [][]float32{w.features.Mid, w.features.Side} {
		w.dot(voices[i], voices[i])
		vec.Mix(w.residual, w.residual, w.shared, 1, 1)
		w.dot(voices[i], mix[i])
		for band, shared := range w.shared {
			w.shared[band] = shared / (power[band] + vec.Tiny)
			w.residual[band] = vec.Max(w.residual[band]-shared*w.shared[band], 0)
		}
		w.plane(w.shared, maskSteps)
	}
	for _, power := range [][]float32{w.features.Mid, w.features.Side, w.residual} {
		vec.Log(w.logs, power, vec.Tiny)
		w.plane(w.logs, logSteps)
	}
}

func (w *writer) constantPlane(value float32) {
	for band := range w.logs {
		w.logs[band] = value
	}
	w.plane(w.logs, 1)
}

// dot sets shared to each band's Re(a b*).
func (w *writer) dot(a, b vec.Spectrum) {
	vec.Multiply(w.perBin, a.Re, b.Re)
	vec.MultiplyAdd(w.perBin, a.Im, b.Im, w.perBin)
	speech.Gather(w.shared, w.perBin)
}

func (w *writer) plane(x []float32, steps float32) {
	bytes := w.out.AvailableBuffer()
	for _, v := range x {
		bytes = append(bytes, byte(int(vec.Min(vec.Max(v*steps, -127), 127)+128.5)-128))
	}
	_, _ = w.out.Write(bytes) // Flush reports the error
}

func chance(p float64) bool { return random.Float64() < p }

func between(low, high float64) float64 { return low + (high-low)*random.Float64() }

func logBetween(low, high float64) float64 { return low * math.Pow(high/low, random.Float64()) }
