package es

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// Two sounds of 0.3 s, for the old frames and the encoded ones.
var sounds = sync.OnceValue(func() [2][]byte {
	return [2][]byte{signal.Music(14400, 1).Raw(), signal.Music(14400, 2).Raw()}
})

// ffmpeg is the oracle. It must have no complaint.
func ffmpeg(t testing.TB, input []byte, line string) []byte {
	t.Helper()
	var complaints strings.Builder
	command := exec.Command("ffmpeg", strings.Fields("-v error "+line+" -")...)
	command.Stdin, command.Stderr = bytes.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil || complaints.Len() > 0 {
		t.Fatalf("ffmpeg %s: %v\n%s", line, err, &complaints)
	}
	return output
}

// encode returns the frames of one of the sounds.
func encode(t testing.TB, sound int, options string) (frames [][]byte) {
	t.Helper()
	for b := ffmpeg(t, sounds()[sound], "-f f32le -ar 48000 -ac 2 -i - "+options); len(b) > 0; {
		h, ok := Parse(b)
		if !ok {
			t.Fatalf("%s: no frame at % x", options, b[:HeaderSize])
		}
		frames, b = append(frames, b[:h.Size:h.Size]), b[h.Size:]
	}
	return frames
}

func decode(t testing.TB, frames [][]byte, options string) signal.Audio {
	t.Helper()
	return signal.FromRaw(ffmpeg(t, slices.Concat(frames...), "-err_detect crccheck+buffer "+options+" -i - -f f32le"), 2)
}

func open(t testing.TB, data []byte) *Frame {
	t.Helper()
	f, err := new(Reader).Open(data)
	expect.NoError(t, err)
	return f
}

func repack(t testing.TB, old, encoded [][]byte) (frames [][]byte) {
	t.Helper()
	for i := range old {
		frame, err := open(t, old[i]).Repack(encoded[i])
		expect.NoError(t, err)
		expect.Equal(t, "size", len(frame), len(old[i]))
		frames = append(frames, open(t, frame).Data)
	}
	return frames
}

func TestMP2KeepsItsHeaderItsCRCAndItsAncillaryData(t *testing.T) {
	const text = "\xff\x00radio text, backwards\x17\xfd"
	for _, rate := range []string{"-b:a 192k", "-b:a 96k", "-b:a 96k -ar 32000", "-b:a 256k -ar 44100", "-b:a 64k -ar 24000"} {
		old := encode(t, 0, rate+" -c:a libtwolame -error_protection 1 -copyright 1 -f mp2")
		for i, frame := range old {
			f, w := parseMP2(frame), open(t, frame).repackHeader(frame)
			open(t, frame).writeCRC(w.data, f.write(w, 8))
			old[i] = append(w.data[:len(frame)-len(text)], text...)
		}
		encoded := encode(t, 1, rate+" -c:a mp2 -f mp2")
		frames := repack(t, old, encoded)
		for i, frame := range frames {
			expect.Equal(t, rate+": header", string(frame[:4]), string(old[i][:4]))
			expect.Equal(t, rate+": ancillary data", bytes.HasSuffix(frame, []byte(text)), true)
		}
		want := decode(t, encoded, "-c:a mp2float")
		expect.AtLeast(t, rate+": SDR against the encoded frames", want.SDR(decode(t, frames, "-c:a mp2float")), 15)
		frames[0][7]++
		_, err := new(Reader).Open(frames[0])
		expect.Equal(t, rate+": after a bit error", err, ErrDamaged)
	}
}

func TestWhatFillsAnMP2FrameIsNoAncillaryData(t *testing.T) {
	frame := encode(t, 0, "-b:a 192k -f mp2")[1]
	for tail, want := range map[string]int{
		strings.Repeat("\xff", 300): 0, "old" + strings.Repeat("\x00", 300): 0,
		strings.Repeat("\x55", 300) + "data": 8, strings.Repeat("channels", 40): 320,
	} {
		f := mp2Frame{data: slices.Concat(frame, []byte(tail)), audioEnd: 8*len(frame) - 3}
		expect.Equal(t, "bytes to keep", len(f.ancillary()), want)
	}
}

// withCompression gives each block of a frame a dynrng word.
func withCompression(t *testing.T, frame []byte, word int) []byte {
	f, err := parseAC3Frame(slices.Clone(frame))
	expect.NoError(t, err)
	(&bitWriter{f.data, f.start}).write(1<<8|word, 9)
	for n := range f.blocks {
		f.blocks[n].compression = span{f.start, f.start + 9}
	}
	frame, err = f.repack(frame)
	expect.NoError(t, err)
	return frame
}

func TestAC3KeepsItsInformationAndItsCompressionWords(t *testing.T) {
	const quarter = 0xc0 // -12.04 dB: A/52, 7.7.1.2
	for _, codec := range []string{"-b:a 192k -f ac3", "-b:a 96k -f eac3"} {
		old := encode(t, 0, "-dialnorm -23 -copyright 1 -dsur_mode off -mixing_level 100 -room_type small -audio_service_type hi "+codec)
		for i := range old {
			old[i] = withCompression(t, old[i], quarter)
		}
		encoded := encode(t, 1, codec)
		frames := repack(t, old, encoded)
		for i, frame := range frames {
			expect.Equal(t, codec+": information", string(frame[4:9]), string(old[i][4:9]))
			if h, _ := Parse(frame); h.Codec == AC3 {
				expect.Equal(t, "CRC of the first five eighths", crc(0).over(frame, span{16, 5 * len(frame)}), 0)
			}
		}
		plain := decode(t, frames, "-drc_scale 0")
		expect.Near(t, codec+": compression, dB", signal.DB(decode(t, frames, "").Power()/plain.Power()), -12.04, 0.01)
		want := signal.FromRaw(sounds()[1], 2)
		best := want.SDR(decode(t, encoded, "").From(ac3BlockSamples))
		expect.Near(t, codec+": SDR, dB", want.SDR(plain.From(ac3BlockSamples)), best, 1)
	}
}

// randomEAC3 makes a frame of random bits with the tools that FFmpeg's encoder lacks.
// Where the parser fails, the last bits are drawn again.
func randomEAC3(seed uint64) *ac3Parser {
	random := rand.New(rand.NewPCG(seed, 1))
	for {
		w := new(bitWriter).write(0x0b77, 16).write(1279, 16).write(0x34, 8).write(16, 5).write(31, 5).write(0, 4)
		h, _ := Parse(append(w.data, 0))
		start := w.at
		w.write(0b0100_1110_0011, 12).write(1<<5, 6).write(0, 3*5) // hybrid transform, coupling, exponents once a frame
		fixed := w.at
		for end, furthest, tries := 8*h.Size, 0, 0; tries < 100; tries++ {
			for w.at < end {
				w.write(random.IntN(2), 1)
			}
			parser := newAC3Parser(&ac3Frame{Header: h, data: w.data, start: start})
			if parser.parse() == nil {
				return parser
			}
			end = min(parser.at, 8*h.Size)
			if end > furthest {
				furthest, tries = end, 0
			}
			w.at = max(fixed, end-7-random.IntN(1+2*tries))
		}
	}
}

func TestParsingEAC3EndsWhereFFmpegsDoes(t *testing.T) {
	var frames, corruptedAfter, corruptedBefore [][]byte
	// FFmpeg refuses other seeds' frames for what the parser has no need to check.
	for _, seed := range []uint64{6, 14, 23, 30, 39, 46} {
		w := randomEAC3(seed)
		expect.Equal(t, "has all tools", w.channels[left].hybrid && w.extensionBands > 0 && w.couplingBands > 0, true)
		flip := func(from, to int) []byte {
			frame := slices.Clone(w.ac3Frame.data)
			for at := from; at < to; at++ {
				frame[at/8] ^= 0x80 >> (at % 8)
			}
			binary.BigEndian.PutUint16(frame[w.Size-2:], uint16(crc(0).over(frame, span{16, 8*w.Size - 16})))
			return frame
		}
		frames = append(frames, flip(0, 0))
		corruptedAfter = append(corruptedAfter, flip(w.end, 8*w.Size))
		corruptedBefore = append(corruptedBefore, flip(max(w.end-7, w.blocks[ac3Blocks-1].mantissasAt), w.end))
	}
	sound := func(frames [][]byte) string { return string(decode(t, frames, "-f eac3").Raw()) }
	want := sound(frames)
	expect.Equal(t, "bits after the end matter", sound(corruptedAfter) != want, false)
	expect.Equal(t, "bits just before it matter", sound(corruptedBefore) != want, true)
}

// rewrapped puts an element before the block of an ADTS frame, and may give the frame a CRC.
func rewrapped(frame []byte, element *bitWriter, checked bool) []byte {
	w := new(bitWriter).copy(frame, span{0, adtsHeaderBits})
	if checked {
		w.write(0, 16).data[1] &^= 1
	}
	payload := w.at / 8
	w.copy(element.data, span{0, element.at}).copy(frame, span{adtsHeaderBits, 8 * len(frame)})
	w.at = 30
	w.write(len(w.data), 13)
	if checked {
		block, _ := parseAACBlock(w.data[payload:], &bands48)
		binary.BigEndian.PutUint16(w.data[payload-2:], block.crc(w.data))
	}
	return w.data
}

func rawBlocks(frames [][]byte) (blocks [][]byte) {
	for _, frame := range frames {
		blocks = append(blocks, frame[adtsHeaderBits/8:])
	}
	return blocks
}

const plainAAC = "-aac_coder fast -aac_pns 0 -aac_is 0 -flags +bitexact+qscale -global_quality 120 -f adts"

func TestAACFillsItsFramesExactlyAndKeepsItsLevelAndAncillaryData(t *testing.T) {
	// DVB's ancillary data, then dynamic_range_info with a programme level of -23 dB.
	extras := new(bitWriter).write(dataElement, 3).write(0, 5).write(3, 8).write(0xbcc000, 24)
	extras.write(fillElement, 3).write(3, 4).write(11, 4).write(1, 4).write(92<<1, 8).write(0x10, 8)
	encoded := encode(t, 1, "-b:a 128k "+plainAAC)
	want := decode(t, encoded, "-f aac")
	for bitrate, sdr := range map[string]float64{"512k": 100, "96k": 8} {
		old := encode(t, 1, "-f adts -b:a "+bitrate)
		for i := range old {
			old[i] = rewrapped(old[i], extras, i%2 == 0)
		}
		frames := repack(t, old, rawBlocks(encoded))
		for i, frame := range frames {
			r := bitReader{frame, open(t, frame).aac.payload.from}
			expect.Equal(t, "header", string(frame[:HeaderSize]), string(old[i][:HeaderSize]))
			kept := new(bitWriter).copy(frame, span{r.at, r.at + extras.at})
			expect.Equal(t, "the other elements", string(kept.data), string(extras.data))
		}
		got := decode(t, frames, "-f aac")
		expect.AtLeast(t, bitrate+": SDR against the encoded frames", want.Cut(2048, 13312).SDR(got.Cut(2048, 13312)), sdr)
	}
}

func TestHighEfficiencyAACIsToldFromPlain(t *testing.T) {
	replication := new(bitWriter).write(fillElement, 3).write(2, 4).write(13<<12, 16)
	for options, want := range map[string]string{"-ac 2": "HE-AAC", "-ac 1": "HE-AAC v2 or mono HE-AAC"} {
		frame := encode(t, 0, options+" -ar 24000 -f adts")[2]
		expect.Equal(t, "implicit", open(t, rewrapped(frame, replication, false)).CopyReason, unsupported(want))
	}
	for object, want := range map[int]string{bandReplication: "HE-AAC", parametricStereo: "HE-AAC v2"} {
		w := new(bitWriter).write(0x2b7, 11).write(20, 13).write(1, 3).write(0, 13).write(object, 5).write(6, 4).write(1, 4)
		expect.Equal(t, "explicit", open(t, append(w.data, make([]byte, 23-len(w.data))...)).CopyReason, unsupported(want))
	}
}

func TestLATMOfVersion1WithTheConfigurationInSomeFramesOnly(t *testing.T) {
	old, encoded := rawBlocks(encode(t, 1, "-b:a 512k -f adts")), encode(t, 1, "-b:a 128k "+plainAAC)
	var reader Reader
	var frames [][]byte
	for i, block := range old {
		w := new(bitWriter).write(0x2b7, 11).write(0, 13).write(min(i%4, 1), 1)
		if i%4 == 0 {
			w.write(0b10, 2).write(0xff, 10).write(1, 1).write(0, 13).write(16, 10)
			w.write(lowComplexity, 5).write(3, 4).write(2, 4).write(0, 3).write(0xff, 11).write(0, 2)
		}
		for left := len(block); left >= 0; left -= 255 {
			w.write(min(left, 255), 8)
		}
		w.copy(block, span{0, 8 * len(block)}).at = 11
		frame := w.write(len(w.data)-3, 13).data
		expect.Equal(t, "rate without the frames before", open(t, frame).Rate, 48000*(1-min(i%4, 1)))
		f, err := reader.Open(frame)
		expect.NoError(t, err)
		frame, err = f.Repack(rawBlocks(encoded)[i])
		expect.NoError(t, err)
		frames = append(frames, frame)
	}
	expect.AtLeast(t, "SDR", decode(t, encoded, "-f aac").Cut(2048, 13312).SDR(decode(t, frames, "-f loas").Cut(2048, 13312)), 100)
}

// FuzzFrames takes any bytes for an old frame and for an encoded one. What repacking gives must be a sound frame of the same size.
func FuzzFrames(f *testing.F) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, options := range []string{
		"-f mp2", "-f mp3 -id3v2_version 0 -write_xing 0 -reservoir 0", plainAAC, "-c:a aac -f latm -smc-interval 1", "-f ac3", "-f eac3",
	} {
		frames := encode(f, 0, "-b:a 96k "+options)
		for range 150 {
			pair := [2][]byte{slices.Clone(frames[2]), slices.Clone(frames[3])}
			corrupted := pair[random.IntN(2)]
			corrupted[random.IntN(len(corrupted))>>random.IntN(4)] ^= byte(random.Uint32())
			f.Add(pair[0], pair[1])
		}
	}
	f.Fuzz(func(t *testing.T, old, encoded []byte) {
		_, _ = parseAC3Frame(old) // which a wrong CRC would keep from most inputs
		frame, err := new(Reader).Open(old)
		if err != nil || frame.CopyReason != (CopyReason{}) || frame.Substream || frame.Rate == 0 {
			return
		}
		if frame.aac != nil {
			encoded = encoded[min(len(encoded), HeaderSize):]
		}
		frame.Joins(encoded)
		if frame.Codec == MP3 {
			head, sound, borrowed, err := frame.RepackMP3(encoded, 20)
			expect.Equal(t, "fits", err != nil || len(head)+len(sound)-borrowed <= len(old), true)
		} else if repacked, err := frame.Repack(encoded); err == nil {
			expect.Equal(t, "header", fmt.Sprint(open(t, repacked).Header), fmt.Sprint(frame.Header))
		}
	})
}
