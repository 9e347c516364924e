package ts

// strides are the distances between packets: Blu-ray puts a time before each, and DVB parity after it.
var strides = [...]int{PacketSize, 192, PacketSize + ParitySize}

const (
	// syncPackets in a row show where the packets are.
	syncPackets = 5
	syncBytes   = (syncPackets-1)*(PacketSize+ParitySize) + 4
)

// Framer cuts bytes into packets, and finds its way back after damage. Every
// byte is passed on, in order, but none before there has been a packet.
type Framer struct {
	OnPacket func(*Packet)
	// OnOther gets what lies between packets. It must not keep the slice.
	OnOther func([]byte)
	// Found says that there has been a packet, and Stray counts the bytes that belonged to none.
	Found bool
	Stray int64

	buffer   []byte
	searched int // bytes of the buffer in which no packet begins
	stride   int // 0 while searching
	owed     int // bytes that belong to the last packet
}

// Feed takes the next bytes.
func (f *Framer) Feed(data []byte) {
	f.buffer = append(f.buffer, data...)
	f.cut(false)
}

// Finish passes on what is held, and reports whether the stream ended with a packet.
func (f *Framer) Finish() (whole bool) {
	f.cut(true)
	if f.Found {
		f.OnOther(f.buffer)
	}
	return len(f.buffer) == 0
}

func (f *Framer) cut(last bool) {
	b := f.buffer
	for taken := 1; taken > 0 && len(b) > 0; b = b[taken:] {
		taken = f.step(b, last)
	}
	if len(b) < len(f.buffer) {
		f.buffer = f.buffer[:copy(f.buffer, b)]
	}
}

// step passes on the start of b and returns its length, or 0 if it needs more.
func (f *Framer) step(b []byte, last bool) int {
	switch n := f.stride; {
	case n == 0:
		return f.search(b, last)
	case f.owed > 0:
		n = min(f.owed, len(b))
		f.owed -= n
		f.OnOther(b[:n])
		return n
	case len(b) < PacketSize:
		return 0
	case b[0] == SyncByte && (len(b) == PacketSize || len(b) == n || len(b) > n && b[n] == SyncByte):
	case len(b) < PacketSize+syncBytes && !last:
		return 0
	case b[0] != SyncByte && len(b) > 2*n && b[n] == SyncByte && b[2*n] == SyncByte: // only the sync byte is hit
		return f.stray(b[:n])
	case b[0] != SyncByte || cutShort(b):
		f.stride = 0
		return f.stray(b[:1])
	}
	f.owed = f.stride - PacketSize
	f.OnPacket((*Packet)(b))
	return PacketSize
}

// cutShort reports whether other packets begin inside the one that b begins with.
func cutShort(b []byte) bool {
	for i := 1; i < PacketSize; i++ {
		if strideAt(b[i:], syncPackets) != 0 {
			return true
		}
	}
	return false
}

func (f *Framer) stray(b []byte) int {
	f.Stray += int64(len(b))
	f.OnOther(b)
	return len(b)
}

func (f *Framer) search(b []byte, last bool) int {
	for ; len(b)-f.searched >= syncBytes || last && len(b)-f.searched >= PacketSize; f.searched++ {
		packets := syncPackets
		if last && (f.Found || f.searched <= 4) { // a stream may be shorter than that
			packets = min(packets, (len(b)-f.searched)/PacketSize)
		}
		f.stride = strideAt(b[f.searched:], packets)
		if f.stride != 0 {
			f.Found = true
			break
		}
	}
	if !f.Found {
		return 0
	}
	n := f.searched
	f.searched = 0
	if n == 0 && f.stride != 0 {
		return f.step(b, last)
	}
	return f.stray(b[:n])
}

func strideAt(b []byte, packets int) int {
	for _, stride := range strides {
		found := 0
		// A packet has a payload or an adaptation field, which a run of the letter G has not.
		for at := 0; found < packets && at+4 <= len(b) && b[at] == SyncByte && b[at+3]&0x30 != 0; at += stride {
			found++
		}
		if found == packets {
			return stride
		}
	}
	return 0
}
