// Package nonpcm recognises compressed audio that travels as if it were samples, and keeps it out of a processor.
package nonpcm

// Header is the first words of a frame of such a bitstream. Each word is a sample.
type Header struct {
	Name string
	Bits int // of a word
	// The words are Sync, in the bits of Mask.
	Sync, Mask [3]uint32
	// Burst says that zeros come before the header, and that it names the codec that follows. The others are bare DTS.
	Burst bool
}

// Headers lists them. The third word of DTS says "a normal frame, with no samples missing".
var Headers = [...]Header{
	{"IEC 61937", 16, [3]uint32{0xf872, 0x4e1f}, [3]uint32{0xffff, 0xffff}, true},
	{"DTS", 16, [3]uint32{0x7ffe, 0x8001, 0xfc00}, [3]uint32{0xffff, 0xffff, 0xfc00}, false},
	{"DTS", 16, [3]uint32{0x1fff, 0xe800, 0x07f0}, [3]uint32{0xffff, 0xffff, 0xfff0}, false}, // in 14 bits of each word, as on a CD
	{"SMPTE ST 337", 20, [3]uint32{0x6f872, 0x54e1f}, [3]uint32{0xfffff, 0xfffff}, true},     // such as Dolby E
	{"SMPTE ST 337", 24, [3]uint32{0x96f872, 0xa54e1f}, [3]uint32{0xffffff, 0xffffff}, true},
}

// has says whether a sample is a word of the header.
func (h *Header) has(index int, sample float32) bool {
	scaled := sample * float32(int32(1)<<(h.Bits-1))
	word := int32(scaled)
	return float32(word) == scaled && uint32(word)&h.Mask[index] == h.Sync[index]
}

// syncSamples are the first two words of each header, as samples.
var syncSamples = func() (samples [len(Headers)][2]float32) {
	for i, h := range Headers {
		for word := range samples[i] {
			samples[i][word] = float32(int32(h.Sync[word]<<(32-h.Bits))) / (1 << 31)
		}
	}
	return samples
}()

// countSyncs counts the frames of a pair of channels that are the first two words of a header.
func countSyncs(left, right []float32, syncs [len(Headers)][2]float32) (count float32) {
	for k := countSyncsLanes(left, right, syncs, &count); k < len(left); k++ {
		l, r := left[k], right[k]
		var found float32
		for i := range syncs {
			if l == syncs[i][0] && r == syncs[i][1] {
				found = 1
			}
		}
		count += found
	}
	return count
}
