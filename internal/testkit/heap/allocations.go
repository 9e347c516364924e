package heap

import (
	"reflect"
	"runtime"
	"slices"
)

// The runtime fills these caches at moments of its own choosing, on the stack of whoever calls it.
var runtimeCaches = []string{"runtime.buildTypeAssertCache", "runtime.buildInterfaceSwitchCache", "runtime.acquireSudog"}

// Allocations calls f once, and counts the objects that the call allocates. Small objects that share a block count as one.
//
// testing.AllocsPerRun counts the whole process, in which the collector and the scheduler allocate now and then.
// This reads the memory profile, which tells by the stack whose allocation it was.
func Allocations(f func()) int64 {
	before := profiledAllocations()
	runtime.GC() // closes the open block of small objects, whose further use the profile would miss
	profile(f)
	return profiledAllocations() - before
}

func profile(f func()) {
	usualRate := runtime.MemProfileRate
	defer func() { runtime.MemProfileRate = usualRate }()
	runtime.MemProfileRate = 1
	f()
}

// profiledAllocations counts what all calls of profile have allocated so far.
func profiledAllocations() (count int64) {
	runtime.GC() // publishes the profile
	var records []runtime.MemProfileRecord
	size, fits := runtime.MemProfile(nil, true)
	for !fits {
		records = make([]runtime.MemProfileRecord, 2*size)
		size, fits = runtime.MemProfile(records, true)
	}
	for _, record := range records[:size] {
		if belongsToProfiledCall(record) {
			count += record.AllocObjects
		}
	}
	return count
}

// belongsToProfiledCall tells whether an allocation was made below profile, other than for a cache of the runtime.
func belongsToProfiledCall(record runtime.MemProfileRecord) bool {
	profileName := runtime.FuncForPC(reflect.ValueOf(profile).Pointer()).Name()
	frames := runtime.CallersFrames(record.Stack())
	for more := true; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if slices.Contains(runtimeCaches, frame.Function) {
			return false
		}
		if frame.Function == profileName {
			return true
		}
	}
	// A record holds only the innermost frames, so profile may be among those that it lacks.
	truncated := len(record.Stack()) == len(record.Stack0)
	return truncated
}
