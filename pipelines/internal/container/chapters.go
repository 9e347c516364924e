package container

import (
	"bytes"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
)

// table returns the 32-bit numbers of a box of the sample table, after its version.
func (b box) table() (numbers []int64) {
	for data := b.after(4); len(data) >= 4; data = data[4:] {
		numbers = append(numbers, int64(be.Uint32(data)))
	}
	return numbers
}

// afterTimes returns the field of a tkhd or an mdhd that follows its two dates: the track's number or its time scale.
func (b box) afterTimes() int64 {
	if numbers := b.table(); len(numbers) >= 5 {
		return numbers[2+2*min(1, int(b.data[0]))]
	}
	return 0
}

// chapters reads the text track that holds them, which qtdemux does not.
func (f file) chapters(track box) (chapters []matroska.Chapter) {
	const most = 10000
	samples, scale := track.find("mdia", "minf", "stbl"), track.find("mdia", "mdhd").afterTimes()
	times, sizes, runs, chunks := samples.find("stts").table(), samples.find("stsz").table(), samples.find("stsc").table(), samples.find("stco").table()
	for long := samples.find("co64").table(); len(long) >= 3; long = long[2:] {
		if chunks == nil {
			chunks = []int64{0}
		}
		chunks = append(chunks, long[1]<<32|long[2])
	}
	if scale == 0 || len(times) < 3 || len(sizes) < 2 || len(runs) < 4 || len(chunks) < 2 {
		return nil
	}
	var now time.Duration
	for times = times[1:]; len(times) >= 2; times = times[2:] { // a count and a duration
		for range min(times[0], int64(most-len(chapters))) {
			start := now
			now += time.Duration(times[1] * 1e9 / scale)
			chapters = append(chapters, matroska.Chapter{Start: start, End: now})
		}
	}
	next, runs := 0, runs[1:] // a first chunk, its number of samples, and their kind
	for chunk, at := range chunks[1:] {
		if len(runs) >= 6 && runs[3] == int64(chunk+1) {
			runs = runs[3:]
		}
		for range min(runs[1], int64(len(chapters)-next)) {
			size := sizes[0]
			if size == 0 && 2+next < len(sizes) {
				size = sizes[2+next]
			}
			chapters[next].Title = sampleText(f.read(at, min(size, 1<<16)))
			next, at = next+1, at+size
		}
	}
	return chapters
}

func sampleText(sample []byte) string {
	if len(sample) < 2 {
		return ""
	}
	text := sample[2:min(len(sample), 2+int(be.Uint16(sample)))]
	text, _, _ = transform.Bytes(unicode.BOMOverride(unicode.UTF8.NewDecoder()), text) // what cannot be read becomes U+FFFD
	return string(bytes.TrimRight(text, "\x00"))
}
