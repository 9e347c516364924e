package fft

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/gst-soundstage/soundstage/core/internal/vec"
	"github.com/gst-soundstage/soundstage/internal/testkit/simdtest"
)

func TestAgreesWithGonumAndInverts(t *testing.T) {
	t.Run("default", agreesWithGonum)
	simdtest.Portable(func() { t.Run("portable", agreesWithGonum) })
}

func agreesWithGonum(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for size := MinSize; size <= 65536; size *= 2 {
		offset := random.IntN(8)
		signal, exact := make([]float32, size+offset)[offset:], make([]float64, size)
		for n := range signal {
			signal[n] = float32(random.NormFloat64())
			exact[n] = float64(signal[n])
		}
		f := New(size)
		spectrum := vec.NewSpectrum(f.Bins()+offset).Slice(offset, f.Bins()+offset)
		f.Forward(spectrum, signal)
		for k, want := range fourier.NewFFT(size).Coefficients(nil, exact) {
			got := complex(float64(spectrum.Re[k]), float64(spectrum.Im[k]))
			if !(cmplx.Abs(got-want) < 2e-6*math.Sqrt(float64(size))) {
				t.Fatalf("size %d: bin %d is %v, want %v", size, k, got, want)
			}
		}
		spectrum.Im[0], spectrum.Im[size/2] = 5, -5 // to be ignored
		f.Inverse(signal, spectrum)
		for n, want := range exact {
			if got := float64(signal[n]) / float64(size); !(math.Abs(got-want) < 3e-6) {
				t.Fatalf("size %d: sample %d comes back as %v, want %v", size, n, got, want)
			}
		}
	}
}

func TestACosineFillsOneBin(t *testing.T) {
	const size, bin = 256, 5
	signal, spectrum := make([]float32, size), vec.NewSpectrum(size/2+1)
	for n := range signal {
		signal[n] = float32(math.Cos(2 * math.Pi * bin * float64(n) / size))
	}
	New(size).Forward(spectrum, signal)
	spectrum.Re[bin] -= size / 2
	if rest := max(vec.Peak(spectrum.Re), vec.Peak(spectrum.Im)); rest > 1e-4 {
		t.Errorf("the spectrum is off by %g", rest)
	}
}

func BenchmarkForward(b *testing.B) {
	run := func(name string, size int) {
		f := New(size)
		signal, spectrum := make([]float32, size), vec.NewSpectrum(f.Bins())
		b.Run(fmt.Sprintf("%s/%d", name, size), func(b *testing.B) {
			for b.Loop() {
				f.Forward(spectrum, signal)
			}
		})
	}
	for _, size := range []int{512, 2048, 16384} {
		run("default", size)
		simdtest.Portable(func() { run("portable", size) })
	}
}
