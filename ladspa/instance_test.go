package main

import (
	"errors"
	"math"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/heap"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func start(t *testing.T, p *plugin, in signal.Audio) *instance {
	t.Helper()
	n, err := newInstance(p, signal.Rate)
	expect.NoError(t, err)
	n.in, n.out = in, signal.Silence(len(p.outputs), in.Frames())
	return n
}

func TestAnyValueOfAControlIsTaken(t *testing.T) {
	for _, p := range plugins {
		n := start(t, p, signal.Noise(2, 1100, 1))
		for i, c := range p.controls {
			ports := make([]*float32, len(p.controls))
			for _, value := range []float64{math.Inf(-1), c.Min, -0.5, 0.4, 1.6, c.Max, 1e30, math.NaN()} {
				ports[i] = &[]float32{float32(value)}[0]
				expect.NoError(t, n.control(ports))
				n.run()
				expect.AtMost(t, p.label+" "+c.Name, signal.Audio(n.out).Peak(), 10)
			}
		}
	}
}

func TestMovingAControlAllocatesNothing(t *testing.T) {
	for _, p := range plugins {
		n, value := start(t, p, signal.Noise(2, 3000, 1)), float32(0.1)
		ports := []*float32{&value}
		err := n.control(ports)
		expect.Equal(t, p.label, heap.Allocations(func() {
			for range 9 { // from 0.15 to 0.55
				value += 0.05
				err = errors.Join(err, n.control(ports))
				n.run()
			}
		}), 0)
		expect.NoError(t, err)
	}
}
