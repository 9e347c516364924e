// Package midi checks standard MIDI files. GStreamer's midiparse needs that:
// at an event that it does not know, it loops for ever and cannot be stopped.
package midi

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
)

// maxBytes bounds the memory, since the whole file is held.
const maxBytes = 64 << 20

// A dot matches a character, which may be several of RIFF's four bytes of length.
var signature = regexp.MustCompile(`(?s)^(MThd|RIFF.{1,4}RMID)`)

var errDamaged = errors.New("its MIDI is damaged or cut short")

// Begins reports whether a file that begins so is MIDI, bare or in RIFF.
func Begins(head []byte) bool { return signature.Match(head) }

// Read returns the header and the tracks of a file, if all their events are well formed.
func Read(file io.Reader) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(file, maxBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxBytes {
		return nil, fmt.Errorf("it is MIDI of over %d MiB", maxBytes>>20)
	}
	const chunkHead, header = 8, 14
	start := bytes.Index(data, []byte("MThd\x00\x00\x00\x06"))
	if start < 0 || len(data) < start+header {
		return nil, errDamaged
	}
	song, rest := bytes.Clone(data[start:start+header]), data[start+header:]
	tracks, ticksPerBeat := binary.BigEndian.Uint16(song[10:]), binary.BigEndian.Uint16(song[12:])
	if ticksPerBeat == 0 {
		return nil, errDamaged
	}
	for tracks > 0 {
		if len(rest) < chunkHead || int64(binary.BigEndian.Uint32(rest[4:])) > int64(len(rest)-chunkHead) {
			return nil, errDamaged
		}
		chunk := rest[:chunkHead+binary.BigEndian.Uint32(rest[4:])]
		rest = rest[len(chunk):]
		if bytes.HasPrefix(chunk, []byte("MTrk")) {
			if !wellFormed(chunk[chunkHead:]) {
				return nil, errDamaged
			}
			song = append(song, chunk...)
			tracks--
		}
	}
	return song, nil
}

// wellFormed walks a track's events, as in the MIDI Association's Standard MIDI Files 1.0.
func wellFormed(track []byte) bool {
	const meta, endOfTrack, exclusive, escape = 0xff, 0x2f, 0xf0, 0xf7
	var running byte // the status that an event may leave out
	for len(track) > 0 {
		_, track = readVariableLength(track) // the time since the last event
		if len(track) == 0 {
			return false
		}
		status := running
		if track[0] >= 0x80 {
			status, track = track[0], track[1:]
		}
		length := 2
		switch {
		case status == meta && len(track) > 0:
			if track[0] == endOfTrack {
				return len(track) > 1 && track[1] == 0
			}
			length, track = readVariableLength(track[1:])
		case status == exclusive || status == escape:
			length, track = readVariableLength(track)
			running = 0
		case status < 0x80 || status > exclusive:
			return false
		case status&0xe0 == 0xc0: // a programme or a channel's pressure
			running, length = status, 1
		default:
			running = status
		}
		if track == nil || length > len(track) {
			return false
		}
		track = track[length:]
	}
	return true
}

// readVariableLength reads a number of up to four times seven bits. The rest is nil if it has no end.
func readVariableLength(data []byte) (value int, rest []byte) {
	for i, b := range data[:min(4, len(data))] {
		value = value<<7 | int(b&0x7f)
		if b < 0x80 {
			return value, data[i+1:]
		}
	}
	return 0, nil
}
