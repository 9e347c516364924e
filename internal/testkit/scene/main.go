// Command scene writes synthetic stereo music to standard output, as
// interleaved F32LE at 48 kHz, for the demo and the benchmarks.
package main

import (
	"encoding/binary"
	"flag"
	"log"
	"os"

	"github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

func main() {
	seconds := flag.Int("seconds", 10, "the length")
	pairs := flag.Int("pairs", 1, "stereo pairs, each with music of its own")
	flag.Parse()
	var audio testsignal.Audio
	for seed := range *pairs {
		audio = append(audio, testsignal.Music(*seconds*testsignal.Rate, uint64(seed))...)
	}
	frames := make([]float32, 0, len(audio)*audio.Frames())
	for i := range audio.Frames() {
		for _, plane := range audio {
			frames = append(frames, plane[i])
		}
	}
	if err := binary.Write(os.Stdout, binary.LittleEndian, frames); err != nil {
		log.Fatal(err)
	}
}
