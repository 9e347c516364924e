package speech

import (
	"fmt"
	"strconv"
	"strings"
)

// A file of weights begins with a header in ASCII: the signature, a line for each
// tensor with its name and sizes, and an empty line.
//
//	soundstage weights 1 bfloat16
//	conv1.weight 16 12 1 3
//	conv1.bias 16
//
// The tensors' values follow in that order, row by row, as little-endian bfloat16.
const signature = "soundstage weights 1 bfloat16"

// tensor holds the two bytes of each value.
type tensor string

func (t tensor) len() int { return len(t) / 2 }

func (t tensor) bits(i int) uint32 { return uint32(t[2*i]) | uint32(t[2*i+1])<<8 }

func (t tensor) at(i int) float32 { return lowHalf(t.bits(i)) }

func (t tensor) copyTo(dst []float32) {
	for i := range t.len() {
		dst[i] = t.at(i)
	}
}

func (t tensor) isFinite() bool {
	const exponent = 0x7f80
	for i := range t.len() {
		if t.bits(i)&exponent == exponent {
			return false
		}
	}
	return true
}

// tensorReader holds what is left of a file, and the first error. Without an error, it allocates nothing.
type tensorReader struct {
	header, values string
	err            error
}

func newTensorReader(file string) (r tensorReader) {
	body, signed := strings.CutPrefix(file, signature+"\n")
	end := strings.Index(body, "\n\n")
	switch {
	case !signed:
		r.fail("they do not begin with %q", signature)
	case end < 0:
		r.fail("their header has no end")
	default:
		r.header, r.values = body[:end+1], body[end+2:]
	}
	return r
}

func (r *tensorReader) fail(format string, arguments ...any) {
	r.err = fmt.Errorf("the speech network cannot load its weights: "+format, arguments...)
}

// next returns the next tensor, which must be named layer + part and have those sizes. From an error on, it is empty.
func (r *tensorReader) next(layer, part string, sizes ...int) tensor {
	if r.err != nil {
		return ""
	}
	wanted := make([]byte, 0, 64) // on the stack
	wanted = append(append(wanted, layer...), part...)
	bytes := 2
	for _, size := range sizes {
		wanted = strconv.AppendInt(append(wanted, ' '), int64(size), 10)
		bytes *= size
	}
	line, rest, _ := strings.Cut(r.header, "\n")
	switch {
	case line != string(wanted):
		r.fail("they have %.64q in place of %q", line, string(wanted))
	case len(r.values) < bytes:
		r.fail("they end within %s", layer+part)
	case !tensor(r.values[:bytes]).isFinite():
		r.fail("%s has a value that is not finite", layer+part)
	default:
		t := tensor(r.values[:bytes])
		r.header, r.values = rest, r.values[bytes:]
		return t
	}
	return ""
}

// finish returns the first error. It is one if anything is left.
func (r *tensorReader) finish() error {
	if r.err == nil && r.header != "" {
		line, _, _ := strings.Cut(r.header, "\n")
		r.fail("it has no place for %.64q", line)
	}
	if r.err == nil && r.values != "" {
		r.fail("%d bytes follow the last tensor", len(r.values))
	}
	return r.err
}
