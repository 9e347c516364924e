package speech

import (
	_ "embed"
	"sync"
)

// weightsFile is what "make train" wrote, in the format of tensors.go.
//
//go:embed weights.bin
var weightsFile string

// weights are shared by all streams. They have their room from the start, so that the network can be
// switched on without an allocation, and that room takes no memory until Load fills it.
var weights parameters

// Load unpacks the weights, which takes a millisecond the first time. An Estimator needs them.
// It fails if they do not fit the network, which means that the program was built with a wrong file.
var Load = sync.OnceValue(func() error { return weights.read(weightsFile) })

// parameters are the layers, by their names in tools/train/network.py.
type parameters struct {
	featureMeans                    [FeatureCount * Bands]float32
	conv1, conv2                    convolution
	dense1                          dense
	gru1, gru2                      gru
	vad                             [vadSize * gru2Size]float32
	vadBias                         [vadSize]float32
	dense2, dense3                  dense
	conv3Context, conv3             convolution
	bandGRUCandidate, bandGRUUpdate convolution
	conv4, conv4State, output       convolution

	// The room that the layers' slices point into.
	words  [(denseWeights + gruWeights) / 2]uint32
	floats [convolutionWeights + biases]float32
}

const (
	denseWeights       = bottleneckChannels*Bands*dense1Size + (concatSize+contextChannels*Bands)*dense2Size
	gruWeights         = gruGates * (gru1Size*(dense1Size+gru1Size) + gru2Size*(gru1Size+gru2Size))
	convolutionWeights = convChannels * (3*(FeatureCount+2*convChannels) + bottleneckChannels + contextChannels + 3*bandGRUSize + planeTile)

	denseBiases = dense1Size + dense2Size + contextChannels*Bands
	biases      = denseBiases + 2*gruGates*(gru1Size+gru2Size) + 3*convChannels + bandGRUSize + maskChannels
)

func (p *parameters) read(file string) error {
	r := layerReader{tensorReader: newTensorReader(file), words: p.words[:], floats: p.floats[:]}
	r.next("feature_means", "", FeatureCount, Bands).copyTo(p.featureMeans[:])
	p.conv1 = r.convolution("conv1", FeatureCount, convChannels, 3)
	p.conv2 = r.convolutionWithoutBias("conv2", convChannels, bottleneckChannels, 1)
	p.dense1 = r.dense("dense1", bottleneckChannels*Bands, dense1Size)
	p.gru1 = r.gru("gru1", dense1Size, gru1Size)
	p.gru2 = r.gru("gru2", gru1Size, gru2Size)
	r.next("vad", ".weight", vadSize, gru2Size).copyTo(p.vad[:])
	r.next("vad", ".bias", vadSize).copyTo(p.vadBias[:])
	p.dense2 = r.dense("dense2", concatSize, dense2Size)
	p.dense3 = r.dense("dense3", dense2Size, contextChannels*Bands)
	p.conv3Context = r.convolution("conv3_context", contextChannels, convChannels, 1)
	p.conv3 = r.convolutionWithoutBias("conv3", convChannels, convChannels, 3)
	p.bandGRUCandidate = r.convolutionWithoutBias("band_gru_candidate", convChannels, bandGRUSize, 1)
	p.bandGRUUpdate = r.convolution("band_gru_update", convChannels, bandGRUSize, 1)
	p.conv4 = r.convolution("conv4", convChannels, convChannels, 3)
	p.conv4State = r.convolutionWithoutBias("conv4_state", bandGRUSize, convChannels, 1)
	// Training takes this convolution of one tap as a matrix product.
	p.output = r.tileConvolution(r.next("output", ".weight", maskChannels, convChannels), maskChannels, 1)
	p.output.bias = r.bias("output", ".bias", maskChannels)
	return r.finish()
}

// layerReader lays tensors out as the kernels need them, in what is left of the room.
type layerReader struct {
	tensorReader
	words  []uint32
	floats []float32
}

func (r *layerReader) takeFloats(count int) []float32 {
	taken := r.floats[:count]
	r.floats = r.floats[count:]
	return taken
}

func (r *layerReader) bias(layer, part string, outputs int) []float32 {
	bias := r.takeFloats(outputs)
	r.next(layer, part, outputs).copyTo(bias)
	return bias
}

func (r *layerReader) dense(layer string, inputs, outputs int) (l dense) {
	l.words = r.matrix(layer, ".weight", inputs, outputs)
	l.bias = r.bias(layer, ".bias", outputs)
	return l
}

func (r *layerReader) gru(layer string, inputs, size int) (g gru) {
	g.input.words = r.matrix(layer, ".weight_ih_l0", inputs, gruGates*size)
	g.recurrent.words = r.matrix(layer, ".weight_hh_l0", size, gruGates*size)
	g.input.bias = r.bias(layer, ".bias_ih_l0", gruGates*size)
	g.recurrent.bias = r.bias(layer, ".bias_hh_l0", gruGates*size)
	return g
}

// matrix turns a row for each output into the words of a dense layer.
func (r *layerReader) matrix(layer, part string, inputs, outputs int) []uint32 {
	const half = denseTile / 2
	t := r.next(layer, part, outputs, inputs)
	if t == "" {
		return nil
	}
	words := r.words[:0]
	for first := 0; first < outputs; first += denseTile {
		for i := range inputs {
			for k := first; k < first+half; k++ {
				words = append(words, t.bits(k*inputs+i)|t.bits((k+half)*inputs+i)<<16)
			}
		}
	}
	r.words = r.words[len(words):]
	return words
}

func (r *layerReader) convolution(layer string, inputs, outputs, taps int) convolution {
	l := r.convolutionWithoutBias(layer, inputs, outputs, taps)
	l.bias = r.bias(layer, ".bias", outputs)
	return l
}

func (r *layerReader) convolutionWithoutBias(layer string, inputs, outputs, taps int) convolution {
	return r.tileConvolution(r.next(layer, ".weight", outputs, inputs, 1, taps), outputs, taps)
}

// tileConvolution turns a row for each output into a convolution's weights, which fill whole tiles of outputs.
func (r *layerReader) tileConvolution(t tensor, outputs, taps int) convolution {
	row := t.len() / outputs
	tiles := (outputs + planeTile - 1) / planeTile
	tiled := r.takeFloats(tiles * planeTile * row)
	for output := range outputs {
		for i := range row {
			tiled[(output/planeTile*row+i)*planeTile+output%planeTile] = t.at(output*row + i)
		}
	}
	return convolution{weights: tiled, taps: taps}
}
