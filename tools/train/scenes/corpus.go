package main

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sort"
	"syscall"
	"unsafe"
)

// corpus is what tools/train/corpus.py wrote.
// Whispers and singers are empty without the user's recordings.
type corpus struct{ speech, whispers, singers, music, tunes, songs, effects, crowds pool }

// pool holds sources of one kind. Each is drawn by the root of its length, so that none takes over.
type pool struct {
	sources []source
	odds    []float64 // cumulative
}

type source struct {
	samples  []int16
	channels int
}

func openCorpus(folder string) (c corpus, err error) {
	kinds := map[string]struct {
		*pool
		channels int
	}{
		"speech": {&c.speech, 1}, "whispers": {&c.whispers, 1}, "singers": {&c.singers, 1},
		"music": {&c.music, 2}, "tunes": {&c.tunes, 2}, "songs": {&c.songs, 2}, "effects": {&c.effects, 2}, "crowds": {&c.crowds, 2},
	}
	for name, kind := range kinds {
		*kind.pool, err = openPool(filepath.Join(folder, name), kind.channels)
		if err != nil {
			return c, err
		}
	}
	if len(c.speech.sources) == 0 {
		return c, fmt.Errorf("%s has no speech", folder)
	}
	return c, nil
}

func openPool(folder string, channels int) (s pool, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return s, err
	}
	var sum float64
	for _, entry := range entries {
		data, err := mapFile(filepath.Join(folder, entry.Name()))
		if err != nil {
			return s, fmt.Errorf("%s: %w", entry.Name(), err)
		}
		sum += math.Sqrt(float64(len(data)))
		s.sources = append(s.sources, source{data, channels})
		s.odds = append(s.odds, sum)
	}
	return s, nil
}

// mapFile leaves it to the system how much of the gigabytes is in memory.
func mapFile(path string) ([]int16, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	data, err := syscall.Mmap(int(file.Fd()), 0, int(info.Size()), syscall.PROT_READ, syscall.MAP_SHARED)
	return unsafe.Slice((*int16)(unsafe.Pointer(unsafe.SliceData(data))), len(data)/2), err
}

// drawnWith is true by the given odds, unless the pool is empty.
func (s pool) drawnWith(odds float64) bool { return len(s.sources) > 0 && chance(odds) }

func (s pool) draw() source {
	return s.sources[sort.SearchFloat64s(s.odds, between(0, s.odds[len(s.odds)-1]))]
}

// excerpt returns a place to play from, such that count samples follow if the source has that many.
func (s source) excerpt(count int, speed float64) float64 {
	length := float64(len(s.samples) / s.channels)
	return between(0, max(length-float64(count)*speed, length/4))
}

// play reads one channel at a speed, by cubic interpolation. At its end the source starts again.
func (s source) play(dst []float32, channel int, from, speed float64) {
	const one = 1 << 20
	x, stride := s.samples[channel:], s.channels
	at, step, end := int64(from*one), int64(speed*one), int64(len(s.samples)/stride-4)*one
	for i := range dst {
		if at >= end {
			at = 0
		}
		n, t := int(at/one)*stride, float32(at&(one-1))/one
		a, b, c, d := float32(x[n]), float32(x[n+stride]), float32(x[n+2*stride]), float32(x[n+3*stride])
		dst[i] = b + t/2*(c-a+t*(2*a-5*b+4*c-d+t*(3*(b-c)+d-a)))
		at += step
	}
}
