package heap

import (
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

var escaped []byte

func allocateAtDepth(depth, size int) {
	if depth > 0 {
		allocateAtDepth(depth-1, size)
		return
	}
	escaped = make([]byte, size)
}

func TestEveryAllocationOfTheCallCounts(t *testing.T) {
	expect.Equal(t, "none", Allocations(func() {}), 0)
	for _, size := range []int{1, 64, 1 << 20} {
		expect.Equal(t, "one", Allocations(func() { allocateAtDepth(0, size) }), 1)
		expect.Equal(t, "one, deeper than the profile's stacks", Allocations(func() { allocateAtDepth(100, size) }), 1)
	}
	expect.Equal(t, "several", Allocations(func() {
		for range 5 {
			allocateAtDepth(0, 64)
		}
	}), 5)
	expect.Equal(t, "the last size", len(escaped), 64)
}

func TestAllocationsOfOtherGoroutinesDoNotCount(t *testing.T) {
	start, done := make(chan struct{}), make(chan struct{})
	go func() {
		<-start
		allocateAtDepth(0, 64)
		close(done)
	}()
	expect.Equal(t, "allocations", Allocations(func() {
		close(start)
		<-done
	}), 0)
}
