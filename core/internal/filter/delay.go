package filter

// Delay remembers the latest samples of a signal.
type Delay struct {
	ring []float32
	next int
}

// NewDelay returns a silent delay line that reaches length samples back.
func NewDelay(length int) Delay { return Delay{ring: make([]float32, length)} }

// Write appends x, which is no longer than the line.
func (d *Delay) Write(x []float32) {
	beforeWrap := copy(d.ring[d.next:], x)
	copy(d.ring, x[beforeWrap:])
	d.next = (d.next + len(x)) % len(d.ring)
}

// Read fills dst, starting with the sample written age samples ago: 1 is the latest.
func (d *Delay) Read(dst []float32, age int) {
	start := (d.next - age + len(d.ring)) % len(d.ring)
	beforeWrap := copy(dst, d.ring[start:])
	copy(dst[beforeWrap:], d.ring)
}

// Reset forgets all audio.
func (d *Delay) Reset() { clear(d.ring) }
