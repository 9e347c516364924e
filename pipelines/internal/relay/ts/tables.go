package ts

import (
	"cmp"
	"hash/crc32"
	"maps"
	"math/bits"
	"slices"
)

const associationTable, programmeTable = 0, 2

// sections gathers the tables on one PID.
type sections struct {
	buffer  []byte
	started bool
}

// add calls use with each section that the packet completes.
func (s *sections) add(p *Packet, use func(section []byte)) {
	data := p.Payload()
	if p.StartsUnit() && len(data) > 0 && int(data[0]) < len(data) {
		s.append(data[1:1+int(data[0])], use)
		s.buffer, s.started, data = s.buffer[:0], true, data[1+int(data[0]):]
	}
	s.append(data, use)
}

func (s *sections) append(data []byte, use func([]byte)) {
	if !s.started {
		return
	}
	s.buffer = append(s.buffer, data...)
	for len(s.buffer) >= 3 {
		size := 3 + lengthAt(s.buffer[1:])
		s.started = s.buffer[0] != 0xff // which is stuffing
		if !s.started || len(s.buffer) < size {
			return
		}
		use(s.buffer[:size])
		s.buffer = s.buffer[:copy(s.buffer, s.buffer[size:])]
	}
}

func lengthAt(b []byte) int { return int(b[0]&0xf)<<8 | int(b[1]) }

// intact checks a section's CRC, which is that of IEEE with the bits in reverse and no last inversion.
func intact(section []byte) bool {
	reversed := make([]byte, len(section))
	for i, b := range section {
		reversed[i] = bits.Reverse8(b)
	}
	return crc32.ChecksumIEEE(reversed) == 0xffffffff
}

// Directory follows the tables that say which PIDs carry audio.
type Directory struct {
	// OnBadCRC, if not nil, is told the PID of each table that is ignored because it fails its CRC.
	OnBadCRC func(pid int)
	// OnProgramme, if not nil, is told all PIDs of a programme each time that its table comes, and nil when the programme ends.
	OnProgramme func(number int, entries []Entry)

	readers map[int]*sections
	// association has the PID of each programme's table, for each of its own sections.
	association map[byte]map[int]int
	programmes  map[int][]Stream
}

// Add takes any packet, and reports whether Streams may have changed.
func (d *Directory) Add(p *Packet) (changed bool) {
	if d.readers == nil {
		d.readers, d.association, d.programmes = map[int]*sections{0: {}}, map[byte]map[int]int{}, map[int][]Stream{}
	}
	if reader := d.readers[p.PID()]; reader != nil {
		reader.add(p, func(section []byte) { changed = d.read(p.PID(), section) || changed })
	}
	return changed
}

func (d *Directory) read(pid int, section []byte) (changed bool) {
	const headerSize, crcSize = 8, 4
	if len(section) < headerSize+crcSize || section[0] != associationTable && section[0] != programmeTable {
		return false
	}
	if !intact(section) {
		if d.OnBadCRC != nil {
			d.OnBadCRC(pid)
		}
		return false
	}
	if section[5]&1 == 0 { // current_next_indicator: it does not hold yet
		return false
	}
	number, body := int(section[3])<<8|int(section[4]), section[headerSize:len(section)-crcSize]
	switch {
	case section[0] == associationTable && pid == 0:
		return d.associate(section[6], section[7], body)
	case section[0] == programmeTable && pid != 0 && d.tablePID(number) == pid:
		streams := programmeStreams(body)
		changed = !slices.Equal(streams, d.programmes[number])
		d.programmes[number] = streams
		if d.OnProgramme != nil {
			d.OnProgramme(number, listEntries(body))
		}
	}
	return changed
}

func (d *Directory) tablePID(programme int) (pid int) {
	for _, part := range d.association {
		pid = max(pid, part[programme])
	}
	return pid
}

func (d *Directory) associate(section, lastSection byte, body []byte) (changed bool) {
	part := map[int]int{}
	for ; len(body) >= 4; body = body[4:] {
		if programme := int(body[0])<<8 | int(body[1]); programme != 0 { // which is the network's table
			part[programme] = pidAt(body[2:])
		}
	}
	d.association[section] = part
	maps.DeleteFunc(d.association, func(section byte, _ map[int]int) bool { return section > lastSection })
	readers := map[int]*sections{0: d.readers[0]}
	for _, part := range d.association {
		for _, pid := range part {
			readers[pid] = cmp.Or(d.readers[pid], &sections{})
		}
	}
	d.readers = readers
	for programme := range d.programmes {
		if d.tablePID(programme) != 0 {
			continue
		}
		delete(d.programmes, programme)
		changed = true
		if d.OnProgramme != nil {
			d.OnProgramme(programme, nil)
		}
	}
	return changed
}

// Streams returns the audio by PID. Where programmes share one, a reason to copy that any of them states holds.
func (d *Directory) Streams() map[int]Stream {
	all := map[int]Stream{}
	for _, programme := range slices.Sorted(maps.Keys(d.programmes)) {
		for _, s := range d.programmes[programme] {
			s.CopyReason = cmp.Or(all[s.PID].CopyReason, s.CopyReason)
			all[s.PID] = s
		}
	}
	return all
}
