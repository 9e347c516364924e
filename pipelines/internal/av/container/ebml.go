package container

import "math/bits"

// element is the contents of an element of EBML, which Matroska is made of: RFC 8794.
type element []byte

// longestHeader is the bytes of an ID and a size.
const longestHeader = 12

// variableNumber reads a number whose first bits give its width in bytes, and leaves those in. The width is 0 if it is damaged.
func variableNumber(data []byte) (value uint64, width int) {
	if len(data) == 0 || data[0] == 0 {
		return 0, 0
	}
	width = bits.LeadingZeros8(data[0]) + 1
	if width > len(data) {
		return 0, 0
	}
	return element(data[:width]).number(), width
}

// elementHeader returns an element's ID, the size of its contents, and where they begin. That is 0 if it is damaged.
func elementHeader(data []byte) (id, size uint64, start int) {
	id, idWidth := variableNumber(data)
	size, sizeWidth := variableNumber(data[idWidth:])
	if idWidth == 0 || sizeWidth == 0 {
		return 0, 0, 0
	}
	widthMarker := uint64(1) << (7 * sizeWidth)
	return id, size &^ widthMarker, idWidth + sizeWidth
}

func (e element) number() (n uint64) {
	for _, b := range e {
		n = n<<8 | uint64(b)
	}
	return n
}

// text drops the zeros that a string may be padded with.
func (e element) text() string {
	for len(e) > 0 && e[len(e)-1] == 0 {
		e = e[:len(e)-1]
	}
	return string(e)
}

// all returns what lies at the end of a path of IDs. An element that lacks its end counts as far as it goes.
func (e element) all(path ...uint64) (found []element) {
	if len(path) == 0 {
		return []element{e}
	}
	for {
		id, size, start := elementHeader(e)
		if start == 0 {
			return found
		}
		end := start + int(min(size, uint64(len(e)-start)))
		if id == path[0] {
			found = append(found, e[start:end].all(path[1:]...)...)
		}
		e = e[end:]
	}
}

// first returns nil if nothing lies there.
func (e element) first(path ...uint64) element {
	if found := e.all(path...); found != nil {
		return found[0]
	}
	return nil
}

// hasNonZero reports whether a number at the end of a path is not 0.
func (e element) hasNonZero(path ...uint64) bool {
	for _, found := range e.all(path...) {
		if found.number() != 0 {
			return true
		}
	}
	return false
}
