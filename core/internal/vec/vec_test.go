package vec

import (
	"math"
	"slices"
	"testing"
)

func TestSanitizeSilencesWhatIsNoSample(t *testing.T) {
	nan, inf := float32(math.NaN()), float32(math.Inf(1))
	x := slices.Repeat([]float32{nan, inf, -inf, 1e38, 1e-40, -0.5, 2}, 3)
	Sanitize(x, x)
	if want := slices.Repeat([]float32{0, 0, 0, 0, 0, -0.5, 2}, 3); !slices.Equal(x, want) {
		t.Errorf("got %v, want %v", x, want)
	}
}

func TestApproximationsFollowTheMathPackage(t *testing.T) {
	const n = 1001
	circle, sizes, angles, logs := NewSpectrum(n), make([]float32, n), make([]float32, n), make([]float32, n)
	for k := range n {
		sizes[k] = float32(math.Exp(float64(k-n/2) / 25))
		circle.Set(k, Unit(3.14*float64(k-n/2)/(n/2)).Scaled(sizes[k]))
	}
	Phase(angles, circle)
	Log(logs, sizes, 0)
	for k := range n {
		if want := math.Atan2(float64(circle.Im[k]), float64(circle.Re[k])); math.Abs(float64(angles[k])-want) > 2e-5 {
			t.Fatalf("phase %v, want %v", angles[k], want)
		}
		if want := math.Log(float64(sizes[k])); math.Abs(float64(logs[k])-want) > 1e-5 {
			t.Fatalf("logarithm %v, want %v", logs[k], want)
		}
	}
	Exp(sizes[:n/2], logs)
	for k, got := range sizes[:n/2] {
		if want := math.Exp(float64(logs[k])); math.Abs(float64(got)/want-1) > 2e-5 {
			t.Fatalf("exponential %v, want %v", got, want)
		}
	}
}

func TestHalvingAndDoublingKeepALine(t *testing.T) {
	line, half, again := make([]float32, 35), make([]float32, 17), make([]float32, 32)
	for i := range line {
		line[i] = float32(i)
	}
	Halve(half, line)
	Double(again, half)
	if want := line[1:33]; !slices.Equal(again, want) {
		t.Errorf("got %v, want %v", again, want)
	}
}

func TestBlendEndsOnTheOtherSignal(t *testing.T) {
	x := []float32{4, 4, 4, 4}
	Blend(x, []float32{8, 8, 8, 8}, 0, 1)
	if want := []float32{5, 6, 7, 8}; !slices.Equal(x, want) {
		t.Errorf("got %v, want %v", x, want)
	}
}
