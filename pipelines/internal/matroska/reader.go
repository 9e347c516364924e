package matroska

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// Head is all that a file has besides its blocks.
type Head struct {
	Tracks []Element
	info   Element
	extras []Element // chapters, attachments and tags
}

// Scale is the unit of the file's timestamps.
func (h *Head) Scale() time.Duration {
	return cmp.Or(max(0, time.Duration(h.info.Child(idScale).Uint())), time.Millisecond)
}

// Track returns the entry of the track with a number.
func (h *Head) Track(number uint64) Element {
	for _, track := range h.Tracks {
		if track.Child(TrackNumber).Uint() == number {
			return track
		}
	}
	return Element{}
}

// Block is one or more frames of a track.
type Block struct {
	Track uint64
	Time  time.Duration
	Key   bool
	Data  []byte
	// Notes are the other children of the block's group, such as its duration.
	Notes []Element
	flags byte // lacing and the like
}

const keyFlag = 0x80

// maxElement bounds the memory that a damaged size can ask for.
const maxElement = 1 << 30

// Reader reads a file's blocks in their order.
type Reader struct {
	Head
	// CutShort says that the file is shorter than it claims.
	CutShort bool

	file          io.ReaderAt
	in            *bufio.Reader
	at, end       int64
	scale, origin time.Duration // origin is the current cluster's time
}

// NewReader reads a file's head.
func NewReader(file io.ReaderAt, size int64) (*Reader, error) {
	r := &Reader{file: file, end: size, in: bufio.NewReaderSize(nil, 1<<16)}
	r.seek(0)
	if first, err := r.element(); err != nil || first.ID != idEBML {
		return nil, errors.New("it is not Matroska")
	}
	id, length, err := r.header()
	if err != nil || id != idSegment {
		return nil, errors.New("it has no Matroska segment")
	}
	if r.CutShort = r.at+length > size; length > 0 && !r.CutShort {
		r.end = r.at + length
	}
	// What follows the clusters is found through the index of the segment.
	segment, seen := r.at, map[int64]bool{}
	var indexed []int64
	take := func() bool {
		at := r.at
		if id, _, _ := r.peek(); id == idCluster || seen[at] {
			return false
		}
		e, err := r.element()
		seen[at] = true
		switch e.ID {
		case idInfo:
			r.info = e
		case idTracks:
			r.Tracks = e.all(TrackEntry)
		case idChapters, idAttachments, idTags:
			r.extras = append(r.extras, e)
		case idSeekHead:
			for _, entry := range e.all(idSeek) {
				if ID(entry.Child(idSeekID).Uint()) != idCues {
					indexed = append(indexed, segment+int64(entry.Child(idSeekPosition).Uint()))
				}
			}
		}
		return err == nil
	}
	for more := true; more; {
		more = take()
	}
	clusters := r.at
	for i := 0; i < len(indexed); i++ { //nolint:intrange // it grows
		if indexed[i] >= segment && indexed[i] < r.end {
			r.seek(indexed[i])
			take()
		}
	}
	r.seek(clusters)
	r.scale = r.Scale()
	return r, nil
}

func (r *Reader) seek(at int64) {
	r.at = at
	r.in.Reset(io.NewSectionReader(r.file, at, 1<<62))
}

func (r *Reader) peek() (id ID, size int64, length int) {
	b, _ := r.in.Peek(12) // fewer will do at the end
	return parseHeader(b)
}

func (r *Reader) header() (ID, int64, error) {
	id, size, length := r.peek()
	switch {
	case r.at >= r.end || length == 0 && r.at+12 > r.end:
		return 0, 0, io.EOF
	case length == 0:
		return 0, 0, r.damage()
	}
	r.at += int64(length)
	_, err := r.in.Discard(length)
	return id, size, err
}

func (r *Reader) damage() error { return fmt.Errorf("it is damaged at byte %d", r.at) }

func (r *Reader) element() (Element, error) {
	id, size, err := r.header()
	switch {
	case err != nil || id == idCluster: // its children are read one by one
		return Element{ID: id}, err
	case r.at+size > r.end && (r.CutShort || size < maxElement):
		return Element{}, io.EOF
	case size == unknownSize || size > maxElement:
		return Element{}, r.damage()
	}
	e := Element{id, make([]byte, size)}
	r.at += size
	_, err = io.ReadFull(r.in, e.Data)
	return e, err
}

// Next returns the next block, or io.EOF.
func (r *Reader) Next() (Block, error) {
	for {
		e, err := r.element()
		if err != nil {
			return Block{}, err
		}
		switch e.ID {
		case idTimestamp:
			r.origin = time.Duration(e.Uint()) * r.scale
		case idSimpleBlock:
			return r.block(e.Data)
		case idBlockGroup:
			children := e.children()
			b, err := r.block(e.Child(idBlock).Data)
			b.Notes = slices.DeleteFunc(children, func(child Element) bool { return child.ID == idBlock })
			b.Key = e.Child(idReferenceBlock).ID == 0
			return b, err
		}
	}
}

func (r *Reader) block(data []byte) (Block, error) {
	track, n := parseVarint(data)
	if n == 0 || len(data) < n+3 {
		return Block{}, r.damage()
	}
	offset, flags := int16(binary.BigEndian.Uint16(data[n:])), data[n+2]
	return Block{
		Track: uint64(track), Time: r.origin + time.Duration(offset)*r.scale,
		Key: flags&keyFlag != 0, flags: flags &^ keyFlag, Data: data[n+3:],
	}, nil
}
