package film

import (
	"context"
	"os"
	"time"

	"github.com/gst-soundstage/soundstage/pipelines/internal/matroska"
	"github.com/gst-soundstage/soundstage/pipelines/internal/source"
)

// fromMatroska copies a Matroska file as it is.
type fromMatroska struct {
	file   *os.File
	reader *matroska.Reader
}

func openMatroska(path string) (original, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	m := fromMatroska{file: file}
	info, err := file.Stat()
	if err == nil {
		m.reader, err = matroska.NewReader(file, info.Size())
	}
	if err != nil {
		m.close()
	}
	return m, err
}

func (m fromMatroska) head() *matroska.Head                    { return &m.reader.Head }
func (m fromMatroska) entry(s *source.Stream) matroska.Element { return m.reader.Track(s.Number) }
func (m fromMatroska) shift() time.Duration                    { return 0 }
func (m fromMatroska) close()                                  { _ = m.file.Close() } // it was only read

func (m fromMatroska) next(context.Context) (matroska.Block, time.Duration, error) {
	block, err := m.reader.Next()
	return block, 0, err
}
