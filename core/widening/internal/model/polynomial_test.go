package model

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func TestStabilityFollowsTheRoots(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		polynomial, inside := []float64{0.5 + random.Float64()}, true
		for range 1 + random.IntN(4) {
			root := cmplx.Rect(1.2*random.Float64(), math.Pi*random.Float64())
			polynomial = product(polynomial, []float64{1, -2 * real(root), real(root * cmplx.Conj(root))})
			inside = inside && cmplx.Abs(root) < 1
		}
		expect.Equal(t, fmt.Sprint("stability of ", polynomial), Stable(polynomial), inside)
	}
}
