package container

import (
	"bytes"
	"io"
)

// Segment reads one of the segments that Tables cuts a transport stream into.
type Segment struct {
	// Start is its position in the stream.
	Start int64

	tables   *Tables
	number   int
	file     *io.SectionReader // the whole stream; nil for a pipe
	from     io.Reader
	position int64  // in the stream
	surplus  []byte // that was read beyond the end
}

// FirstSegment takes a pipe, or an io.SectionReader of a whole file.
func FirstSegment(tables *Tables, from io.Reader) *Segment {
	file, _ := from.(*io.SectionReader)
	return &Segment{tables: tables, file: file, from: from}
}

// Next returns nil after the last segment. This one must have been read to its end.
func (s *Segment) Next() *Segment {
	if s.tables.End(s.number) == NoEnd {
		return nil
	}
	next := &Segment{Start: s.position, tables: s.tables, number: s.number + 1, file: s.file, position: s.position}
	if s.file != nil {
		next.from = io.NewSectionReader(s.file, s.position, s.file.Size()-s.position)
	} else {
		next.from = io.MultiReader(bytes.NewReader(s.surplus), s.from)
	}
	return next
}

// Reader can seek if the stream is a file.
func (s *Segment) Reader() io.Reader {
	if s.file != nil {
		return seekableSegment{s}
	}
	return s
}

func (s *Segment) Read(data []byte) (int, error) {
	if s.position >= s.tables.End(s.number) {
		return 0, io.EOF
	}
	n, err := s.from.Read(data)
	s.tables.Feed(s.position, data[:n])
	own := max(0, min(int64(n), s.tables.End(s.number)-s.position))
	s.surplus = append(s.surplus[:0], data[own:n]...)
	s.position += own
	return int(own), err
}

type seekableSegment struct{ *Segment }

func (s seekableSegment) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekCurrent {
		offset, whence = s.position-s.Start+offset, io.SeekStart
	}
	at, err := s.from.(io.Seeker).Seek(offset, whence)
	if err == nil {
		s.position = s.Start + at
	}
	return at, err
}
