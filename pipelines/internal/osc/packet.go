// Package osc receives Open Sound Control 1.0 over UDP. It reads numbers and texts.
package osc

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

const (
	bundleMark     = "#bundle\x00"
	maxNumberBytes = 8
	timeTagBytes   = 8
	maxBundleDepth = 8
)

var errShort = errors.New("it is cut short")

// Message is an address with its arguments.
type Message struct {
	Address string
	// Arguments are each a float64, a string, or nil for any other type. True and false are 1 and 0.
	Arguments []any
}

// Numbers returns the arguments, if they are that many numbers.
func (m Message) Numbers(count int) ([]float64, error) {
	var numbers []float64
	for _, argument := range m.Arguments {
		if number, ok := argument.(float64); ok {
			numbers = append(numbers, number)
		}
	}
	if len(m.Arguments) != count || len(numbers) != count {
		return nil, fmt.Errorf("%s needs exactly %d numbers", m.Address, count)
	}
	return numbers, nil
}

// Parse returns the messages of a packet in order, or none if any part is malformed. It ignores time tags.
func Parse(packet []byte) ([]Message, error) { return appendMessages(nil, packet, 0) }

func appendMessages(messages []Message, packet []byte, depth int) ([]Message, error) {
	rest, isBundle := bytes.CutPrefix(packet, []byte(bundleMark))
	switch {
	case !isBundle:
		m, err := parseMessage(packet)
		if err != nil {
			return nil, err
		}
		return append(messages, m), nil
	case depth == maxBundleDepth:
		return nil, fmt.Errorf("its bundles are nested more than %d deep", maxBundleDepth)
	case len(rest) < timeTagBytes:
		return nil, errShort
	}
	for r := (reader{rest: rest[timeTagBytes:]}); len(r.rest) > 0; {
		element := r.blob()
		if r.err != nil {
			return nil, r.err
		}
		var err error
		messages, err = appendMessages(messages, element, depth+1)
		if err != nil {
			return nil, err
		}
	}
	return messages, nil
}

func parseMessage(packet []byte) (m Message, err error) {
	if !bytes.HasPrefix(packet, []byte("/")) {
		return m, errors.New("it is neither a message nor a bundle")
	}
	r := reader{rest: packet}
	m.Address = r.text()
	types, found := strings.CutPrefix(r.text(), ",")
	if !found && r.err == nil {
		return m, errors.New("it has no type tags")
	}
	for _, tag := range []byte(types) {
		if tag != '[' && tag != ']' { // an array's elements count as arguments
			m.Arguments = append(m.Arguments, r.argument(tag))
		}
	}
	if r.err == nil && len(r.rest) > 0 {
		return m, errors.New("it has more bytes than its type tags account for")
	}
	return m, r.err
}

// reader takes fields off a packet. After an error, they are zero.
type reader struct {
	rest []byte
	err  error
}

// take returns some bytes, and skips their padding to a multiple of four.
func (r *reader) take(count int64) []byte {
	padded := (count + 3) &^ 3
	if r.err == nil && padded > int64(len(r.rest)) {
		r.err = errShort
	}
	if r.err != nil {
		return make([]byte, min(count, maxNumberBytes))
	}
	field := r.rest[:count]
	r.rest = r.rest[padded:]
	return field
}

func (r *reader) blob() []byte { return r.take(int64(binary.BigEndian.Uint32(r.take(4)))) }

func (r *reader) text() string {
	text, _, _ := bytes.Cut(r.rest, []byte{0})
	r.take(int64(len(text)) + 1)
	return string(text)
}

func (r *reader) argument(tag byte) any {
	switch tag {
	case 'i':
		return float64(int32(binary.BigEndian.Uint32(r.take(4))))
	case 'h':
		return float64(int64(binary.BigEndian.Uint64(r.take(8))))
	case 'f':
		return widen(math.Float32frombits(binary.BigEndian.Uint32(r.take(4))))
	case 'd':
		return math.Float64frombits(binary.BigEndian.Uint64(r.take(8)))
	case 'T':
		return 1.0
	case 'F':
		return 0.0
	case 's', 'S':
		return r.text()
	case 'b':
		r.blob()
	case 'c', 'r', 'm':
		r.take(4)
	case 't':
		r.take(timeTagBytes)
	case 'N', 'I':
	default:
		if r.err == nil {
			r.err = fmt.Errorf("it has the unknown type tag %q", tag)
		}
	}
	return nil
}

// widen gives the decimal number that the sender meant: 0.1, and not 0.10000000149, which may be out of range.
func widen(number float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(number), 'g', -1, 32), 64) // it reads all that was formatted
	return wide
}
