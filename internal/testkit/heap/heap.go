// Package heap measures memory for tests and benchmarks.
package heap

import "runtime"

// Kept gives the bytes of heap that the result of build holds on to.
func Kept(build func() any) float64 {
	before := live()
	built := build()
	kept := live() - before
	runtime.KeepAlive(built)
	return kept
}

func live() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}
