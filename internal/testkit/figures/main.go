// Figures prints the manual's tables for upmix, headphones and leveller, from the music below a folder:
//
//	figures FOLDER
//
// It runs the plugin in gst-launch-1.0, and FFmpeg. Use it through "make figures".
package main

import (
	"fmt"
	"io/fs"
	"log"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const (
	second     = signal.Rate
	excerpt    = 10 * second
	mostPieces = 30
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: figures FOLDER")
	}
	music := excerpts(os.Args[1])
	fmt.Println(len(music), "pieces")
	printUpmix(music)
	printMatrix(music)
	printHeadphones(music)
	printLeveller(music)
}

// excerpts takes ten seconds, 20 s in, from pieces that are spread evenly over the folder's files of over a megabyte.
func excerpts(folder string) (music []signal.Audio) {
	var paths []string
	err := filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error {
		if err != nil || !slices.Contains([]string{".ogg", ".flac", ".mp3", ".wav"}, filepath.Ext(path)) {
			return err
		}
		info, err := entry.Info()
		if err == nil && info.Size() > 1<<20 {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		log.Fatal(err)
	}
	for i, count := 0, min(mostPieces, len(paths)); i < count; i++ {
		path := paths[i*len(paths)/count]
		decode := exec.Command("ffmpeg", "-ss", "20", "-i", "file:"+path, "-t", "10", "-ar", "48000", "-ac", "2", "-f", "f32le", "-")
		raw, err := decode.Output()
		x := signal.FromRaw(raw, 2)
		if err == nil && x.Frames() == excerpt && x.Power() > 0 {
			music = append(music, x.Times(0.05/math.Sqrt(x.Power())))
		} else {
			fmt.Println(path, "is left out: it is unreadable, short or silent")
		}
	}
	if len(music) == 0 {
		log.Fatal("there is no piece of 30 s or more in ", folder)
	}
	return music
}

// over measures each piece.
func over(music []signal.Audio, measure func(signal.Audio) float64) (values []float64) {
	for _, x := range music {
		values = append(values, measure(x))
	}
	return values
}
