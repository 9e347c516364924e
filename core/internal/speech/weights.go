package speech

import (
	_ "embed"
	"sync"
)

// stored is what "make train" wrote: PyTorch's parameters in their order, as little-endian bfloat16.
//
//go:embed weights.bin
var stored string

// weights are shared by all streams. They have their room from the start, so that the network can be
// switched on without an allocation, and that room takes no memory until Load fills it.
var weights struct {
	usual                                                                        [FeatureCount * Bands]float32
	describe, summarise, takeHints, judge, target, pace, refine, takeMeans, mask convolution
	embed, decide, hint                                                          dense
	memory, context                                                              gru
	talk                                                                         [context]float32
	talkBias                                                                     [1]float32

	words  [(denseWeights + gruWeights) / 2]uint32
	floats [convolutionWeights + biases]float32
}

const (
	denseWeights       = summaries*Bands*embedding + (embedding+memory+context+hints*Bands)*decision
	gruWeights         = 3*memory*(embedding+memory) + 3*context*(memory+context)
	convolutionWeights = channels * (3*(FeatureCount+2*channels) + summaries + hints + 3*means + planeTile)
	biases             = embedding + 6*(memory+context) + decision + hints*Bands + 3*channels + means + 2
)

// Load unpacks the weights, which takes a millisecond the first time. A Finder needs them to listen.
var Load = sync.OnceFunc(func() {
	w := &weights
	r := reader{stored, w.words[:], w.floats[:]}
	r.read(w.usual[:])
	w.describe = r.convolution(FeatureCount, channels, 3)
	w.summarise = r.filters(channels, summaries, 1)
	w.embed = r.dense(summaries*Bands, embedding)
	w.memory = r.gru(embedding, memory)
	w.context = r.gru(memory, context)
	r.read(w.talk[:])
	r.read(w.talkBias[:])
	w.decide = r.dense(embedding+memory+context, decision)
	w.hint = r.dense(decision, hints*Bands)
	w.takeHints = r.convolution(hints, channels, 1)
	w.judge = r.filters(channels, channels, 3)
	w.target = r.filters(channels, means, 1)
	w.pace = r.convolution(channels, means, 1)
	w.refine = r.convolution(channels, channels, 3)
	w.takeMeans = r.filters(means, channels, 1)
	w.mask = r.convolution(channels, 2, 1)
})

// reader holds what is left of the file, and of the room for it.
type reader struct {
	data   string
	words  []uint32
	floats []float32
}

func (r *reader) at(i int) uint32 { return uint32(r.data[2*i]) | uint32(r.data[2*i+1])<<8 }

func (r *reader) skip(count int) { r.data = r.data[2*count:] }

func (r *reader) room(count int) (floats []float32) {
	floats, r.floats = r.floats[:count], r.floats[count:]
	return floats
}

func (r *reader) read(dst []float32) {
	for i := range dst {
		dst[i] = lowHalf(r.at(i))
	}
	r.skip(len(dst))
}

func (r *reader) bias(outputs int) []float32 {
	bias := r.room(outputs)
	r.read(bias)
	return bias
}

func (r *reader) dense(inputs, outputs int) dense {
	return dense{r.matrix(inputs, outputs), r.bias(outputs)}
}

func (r *reader) convolution(inputs, outputs, taps int) convolution {
	l := r.filters(inputs, outputs, taps)
	l.bias = r.bias(outputs)
	return l
}

func (r *reader) gru(inputs, size int) (g gru) {
	g.fromNew.words, g.fromOld.words = r.matrix(inputs, 3*size), r.matrix(size, 3*size)
	g.fromNew.bias, g.fromOld.bias = r.bias(3*size), r.bias(3*size)
	return g
}

// matrix turns a row for each output into the words of a dense layer.
func (r *reader) matrix(inputs, outputs int) (words []uint32) {
	const half = denseTile / 2
	words, r.words = r.words[:0], r.words[inputs*outputs/2:]
	for first := 0; first < outputs; first += denseTile {
		for i := range inputs {
			for k := first; k < first+half; k++ {
				words = append(words, r.at(k*inputs+i)|r.at((k+half)*inputs+i)<<16)
			}
		}
	}
	r.skip(inputs * outputs)
	return words
}

// filters turns a row for each output into a convolution without a bias. Its weights fill whole tiles of outputs.
func (r *reader) filters(inputs, outputs, taps int) convolution {
	row := inputs * taps
	tiled := r.room((outputs + planeTile - 1) / planeTile * planeTile * row)
	for output := range outputs {
		for i := range row {
			tiled[(output/planeTile*row+i)*planeTile+output%planeTile] = lowHalf(r.at(output*row + i))
		}
	}
	r.skip(outputs * row)
	return convolution{weights: tiled, taps: taps}
}
