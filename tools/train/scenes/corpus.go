package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"sort"
	"syscall"
	"unsafe"
)

// corpus is what tools/train/corpus.py wrote.
type corpus struct{ speech, music, tunes, songs, effects pool }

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
	kinds := map[string]*pool{"speech": &c.speech, "music": &c.music, "tunes": &c.tunes, "songs": &c.songs, "effects": &c.effects}
	for name, dst := range kinds {
		channels := 2
		if dst == &c.speech {
			channels = 1
		}
		*dst, err = openPool(filepath.Join(folder, name), channels)
		if err != nil {
			return c, err
		}
	}
	return c, nil
}

func openPool(folder string, channels int) (s pool, err error) {
	entries, err := os.ReadDir(folder)
	if err != nil {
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
