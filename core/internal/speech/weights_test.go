package speech

import (
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
)

// storedParts are the header of the weights, with its empty line, and the values.
func storedParts() (header, values string) {
	end := strings.Index(weightsFile, "\n\n") + 2
	return weightsFile[:end], weightsFile[end:]
}

func TestWeightsThatDoNotFitAreRefusedByName(t *testing.T) {
	header, values := storedParts()
	edited := func(old, replacement string) string { return strings.Replace(header, old, replacement, 1) + values }
	const nan, infinity = "\xc0\x7f", "\x80\xff"
	for name, c := range map[string]struct{ file, cause string }{
		"no header":        {values, "do not begin with"},
		"a later version":  {edited("weights 1", "weights 2"), "do not begin with"},
		"half a header":    {header[:100], "has no end"},
		"another size":     {edited("gru2.weight_hh_l0 192 64", "gru2.weight_hh_l0 192 32"), `in place of "gru2.weight_hh_l0 192 64"`},
		"transposed":       {edited("dense1.weight 128 384", "dense1.weight 384 128"), `"dense1.weight 384 128" in place of`},
		"another name":     {edited("conv3.weight", "conv4.weight"), `in place of "conv3.weight 16 16 1 3"`},
		"a missing tensor": {edited("output.bias 2\n", ""), `in place of "output.bias 2"`},
		"one more tensor":  {edited("output.bias 2\n", "output.bias 2\nconv5.bias 1\n") + "00", `no place for "conv5.bias 1"`},
		"cut short":        {weightsFile[:len(weightsFile)-1], "end within output.bias"},
		"too long":         {weightsFile + "00", "2 bytes follow"},
		"not a number":     {header + nan + values[2:], "feature_means has a value that is not finite"},
		"infinite":         {weightsFile[:len(weightsFile)-2] + infinity, "output.bias has a value that is not finite"},
	} {
		t.Run(name, func(t *testing.T) { expect.Error(t, new(parameters).read(c.file), c.cause) })
	}
}

// Update loads them on the streaming thread.
func TestTheWeightsLoadWithoutAnAllocationAndFillTheirRoom(t *testing.T) {
	p := new(parameters)
	var err error
	expect.Equal(t, "allocations", heap.Allocations(func() { err = p.read(weightsFile) }), 0)
	expect.NoError(t, err)
	expect.Equal(t, "the last word is dense3's", &p.dense3.words[len(p.dense3.words)-1], &p.words[len(p.words)-1])
	expect.Equal(t, "the last float is the output's", &p.output.bias[maskChannels-1], &p.floats[len(p.floats)-1])
}

// The values are too long to mutate, so the fuzzer gives the header, and what takes the place of their end.
func FuzzWeights(f *testing.F) {
	storedHeader, values := storedParts()
	f.Add(storedHeader, uint32(0), "")
	f.Add(storedHeader, uint32(4), "\x80\x3f\x80\xbf")
	f.Add(storedHeader, uint32(2), "\x81\x7f")
	f.Add(storedHeader, uint32(300000), "")
	f.Add(strings.Replace(storedHeader, " 96", " 096", 1), uint32(0), "")
	f.Add(signature+"\n\n", uint32(len(values)), "")
	var stored, p parameters
	expect.NoError(f, stored.read(weightsFile))
	f.Fuzz(func(t *testing.T, header string, cut uint32, tail string) {
		file := header + values[:len(values)-int(cut%uint32(len(values)+1))] + tail
		valid := len(file) == len(weightsFile) && strings.HasPrefix(file, storedHeader)
		for i := len(storedHeader); valid && i < len(file); i += 2 {
			valid = file[i+1]&0x7f != 0x7f || file[i]&0x80 == 0 // the exponent is not all ones
		}
		err := p.read(file)
		expect.Equal(t, "accepted", err == nil, valid)
		if file == weightsFile {
			expect.Equal(t, "the same weights after other files", p.floats == stored.floats && p.words == stored.words, true)
		}
	})
}
