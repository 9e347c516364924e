package matroska

import (
	"crypto/rand"
	"encoding/binary"
	"io"
	"math"
	"slices"
	"time"
)

// indexRoom is the space for the index of the segment, which has at most six entries.
const indexRoom = 160

// Writer writes a file with an index for seeking.
type Writer struct {
	file        io.WriterAt
	head        *Head
	scale       time.Duration
	segment, at int64 // offsets of the segment's data and of the end
	index, cues []Element
	video       uint64 // the track whose key frames begin clusters, or 0
	cluster     []byte
	origin      int64 // of the cluster, in units of scale
	end         time.Duration
	err         error
}

// NewWriter begins a file.
func NewWriter(file io.WriterAt, head *Head) *Writer {
	w := &Writer{file: file, head: head, scale: head.Scale()}
	for _, track := range slices.Backward(head.Tracks) {
		if track.Child(TrackType).Uint() == Video {
			w.video = track.Child(TrackNumber).Uint()
		}
	}
	w.write(master(idEBML, Text(idDocType, "matroska"), Uint(idDocTypeVersion, 4), Uint(idDocTypeReadVersion, 2)).appendTo(nil))
	w.write(segmentHeader(0))
	w.segment = w.at
	w.at += indexRoom
	w.writeIndexed(w.info())
	w.writeIndexed(master(idTracks, head.Tracks...))
	for _, id := range []ID{idChapters, idAttachments, idTags} {
		if merged := head.extra(id); len(merged.Data) > 0 {
			w.writeIndexed(merged)
		}
	}
	return w
}

func segmentHeader(size int64) []byte {
	return binary.BigEndian.AppendUint64(Uint(0, uint64(idSegment)).Data, 1<<56|uint64(size))
}

// info has the same size whatever the duration.
func (w *Writer) info() Element {
	duration := max(w.head.info.Child(idDuration).float(), float64(w.end)/float64(w.scale))
	return Element{idInfo, w.head.info.Data}.With(
		Uint(idScale, uint64(w.scale)), float(idDuration, duration), Text(idSegmentUID, rand.Text()[:16]),
		Text(idMuxingApp, "soundstage"), Text(idWritingApp, "soundstage"))
}

func (w *Writer) writeIndexed(e Element) {
	w.index = append(w.index, master(idSeek, Uint(idSeekID, uint64(e.ID)), Uint(idSeekPosition, uint64(w.at-w.segment))))
	w.write(appendHeader(nil, e.ID, len(e.Data)))
	w.write(e.Data)
}

func (w *Writer) write(b []byte) {
	if w.err == nil {
		_, w.err = w.file.WriteAt(b, w.at)
	}
	w.at += int64(len(b))
}

// Write adds a block, which plays for a duration if that is known.
func (w *Writer) Write(b Block, duration time.Duration) error {
	const longest, largest = 5 * time.Second, 8 << 20
	w.end = max(w.end, b.Time+duration)
	stamp := int64(math.Round(float64(b.Time) / float64(w.scale)))
	offset, entry := stamp-w.origin, b.Key && b.Track == w.video
	if len(w.cluster) == 0 || offset != int64(int16(offset)) || time.Duration(offset)*w.scale > longest || len(w.cluster) > largest || entry {
		w.endCluster()
		w.origin = max(0, stamp)
		w.cluster = Uint(idTimestamp, uint64(w.origin)).appendTo(w.cluster)
		if entry || w.video == 0 {
			place := master(idCuePositions, Uint(idCueTrack, b.Track), Uint(idCueCluster, uint64(w.at-w.segment)))
			w.cues = append(w.cues, master(idCuePoint, Uint(idCueTime, uint64(w.origin)), place))
		}
	}
	header := append(binary.BigEndian.AppendUint16(appendVarint(nil, b.Track), uint16(stamp-w.origin)), b.flags)
	if len(b.Notes) > 0 {
		block := Element{idBlock, append(header, b.Data...)}
		w.cluster = master(idBlockGroup, append([]Element{block}, b.Notes...)...).appendTo(w.cluster)
		return w.err
	}
	if b.Key {
		header[len(header)-1] |= keyFlag
	}
	w.cluster = append(append(appendHeader(w.cluster, idSimpleBlock, len(header)+len(b.Data)), header...), b.Data...)
	return w.err
}

func (w *Writer) endCluster() {
	if len(w.cluster) > 0 {
		w.write(appendHeader(nil, idCluster, len(w.cluster)))
		w.write(w.cluster)
		w.cluster = w.cluster[:0]
	}
}

// Close writes the indexes, the size and the duration.
func (w *Writer) Close() error {
	w.endCluster()
	if len(w.cues) > 0 {
		w.writeIndexed(master(idCues, w.cues...))
	}
	header := segmentHeader(w.at - w.segment)
	w.at = w.segment - int64(len(header))
	index := master(idSeekHead, w.index...).appendTo(nil)
	padding := indexRoom - len(index) - 3
	w.write(slices.Concat(header, index, []byte{byte(idVoid), 0x40, byte(padding)}, make([]byte, padding)))
	w.write(w.info().appendTo(nil))
	return w.err
}
