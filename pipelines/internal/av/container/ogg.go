package container

import "bytes"

// Ogg is in RFC 3533. All of this is still needed in FFmpeg 9.

var ogg = Quirks{HeadReadsSound: true, HidesStart: true}

const oggMagic = "OggS"

// VorbisFillsOnePage reports whether a packet with that timestamp begins a stream of Vorbis that has
// only one page. Both numbers are in frames. libavformat then starts at 0, and not before it, and
// misplaces the end: the stream's length must be used in place of the packets' padding.
func VorbisFillsOnePage(timestamp, length int64) bool {
	const mostPackets, longestPacket = 255, 4096
	return timestamp == 0 && length > 0 && length < mostPackets*longestPacket
}

// endsOgg reports whether the last page is whole, and ends a stream.
func endsOgg(f file) bool {
	const (
		largestPage = 65307
		headerSize  = 27 // its last byte counts the segments, whose sizes follow
		flagsAt     = 5
		endOfStream = 4
	)
	tail := f.tail(largestPage)
	page := tail[max(0, bytes.LastIndex(tail, []byte(oggMagic+"\x00"))):]
	if len(page) < headerSize {
		return false
	}
	bodyAt := headerSize + int(page[headerSize-1])
	if len(page) < bodyAt {
		return false
	}
	size := bodyAt
	for _, segment := range page[headerSize:bodyAt] {
		size += int(segment)
	}
	return len(page) >= size && page[flagsAt]&endOfStream != 0
}

// oggLinks looks for first pages. libavformat stops where the codec changes, and does not trim the links' ends.
func oggLinks(f file) []int64 {
	const (
		firstPage = oggMagic + "\x00\x02\x00\x00\x00\x00\x00\x00\x00\x00" // version 0, beginning of stream, granule position 0
		window    = 1 << 16
		sameLink  = 256 // the first pages of one link's streams are fewer bytes apart
	)
	links := []int64{0}
	var previous int64
	for at := int64(1); at < f.size; {
		i := bytes.Index(f.read(at, window+len(firstPage)), []byte(firstPage))
		if i < 0 {
			at += window
			continue
		}
		page := at + int64(i)
		if page-previous > sameLink {
			links = append(links, page)
		}
		previous = page
		at = page + 1
	}
	return links
}
