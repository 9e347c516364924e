package pcm

// Buffer is a view of some frames of audio.
type Buffer struct {
	Format   Format
	Channels int
	Frames   int
	Data     []byte // nil stands for silence
	Planes   []int  // where each channel starts in Data; nil if interleaved
}

// Slice returns the frames from first up to end.
func (b Buffer) Slice(first, end int) Buffer {
	b.Frames = end - first
	if b.Data != nil {
		b.Data = b.Data[first*b.stride():]
	}
	return b
}

// stride is the distance in bytes from a sample to the next of its channel.
func (b Buffer) stride() int {
	if b.Planes != nil {
		return b.Format.Bytes()
	}
	return b.Format.Bytes() * b.Channels
}

func (b Buffer) channel(c int) []byte {
	if b.Planes != nil {
		return b.Data[b.Planes[c]:]
	}
	return b.Data[c*b.Format.Bytes():]
}

// Convert copies src to dst, which is interleaved. It loses nothing that dst's format can hold.
func Convert(dst, src Buffer) {
	size := src.Frames * dst.stride()
	if src.Data == nil {
		clear(dst.Data[:size])
		return
	}
	if src.Format == dst.Format && src.Planes == nil {
		copy(dst.Data[:size], src.Data)
		return
	}
	bytes, fromStride, toStride := src.Format.Bytes(), src.stride(), dst.stride()
	for c := range src.Channels {
		from, to := src.channel(c), dst.channel(c)
		for i := range src.Frames {
			if src.Format == dst.Format {
				copy(to[i*toStride:], from[i*fromStride:][:bytes])
			} else {
				dst.Format.Put(to[i*toStride:], src.Format.Get(from[i*fromStride:]))
			}
		}
	}
}

// Codec converts buffers to and from planes.
type Codec struct {
	interleaved []float32
	spare       []float32 // stands in for the planes that a group of eight lacks
}

// NewCodec returns a codec for up to the given frames and channels at a time.
func NewCodec(frames, channels int) Codec {
	return Codec{make([]float32, frames*channels), make([]float32, frames)}
}

// Decode fills the planes with src, which has at least one frame.
func (c Codec) Decode(planes [][]float32, src Buffer) {
	count := src.Frames * src.Channels
	switch {
	case src.Data == nil:
		for _, plane := range planes {
			clear(plane)
		}
	case src.Planes != nil:
		for i, plane := range planes {
			src.Format.decode(plane, src.channel(i))
		}
	case src.Format == F32 && aligned(src.Data, F32):
		c.deinterleave(planes, view[float32](src.Data, count))
	default:
		src.Format.decode(c.interleaved[:count], src.Data)
		c.deinterleave(planes, c.interleaved[:count])
	}
}

// Encode writes the planes to the start of dst, which is interleaved.
func (c Codec) Encode(dst Buffer, planes [][]float32) {
	count := len(planes) * len(planes[0])
	if dst.Format == F32 && aligned(dst.Data, F32) {
		c.interleave(view[float32](dst.Data, count), planes)
		return
	}
	c.interleave(c.interleaved[:count], planes)
	dst.Format.encode(dst.Data, c.interleaved[:count])
}
