// Package es reads the frames of compressed audio, and repacks newly encoded sound
// into an old frame: the result has the old one's size, header and metadata.
//
// libavcodec decodes and encodes. What it cannot do is here: it neither reports nor
// writes compression words and ancillary data, and it meets no exact size in AAC.
package es

import "errors"

// Codec is a kind of frame.
type Codec string

// The kinds of frame. Their sync words differ, so one parser tells them apart.
const (
	MP1  Codec = "MP1"
	MP2  Codec = "MP2"
	MP3  Codec = "MP3"
	ADTS Codec = "AAC"
	LATM Codec = "AAC (LATM)"
	AC3  Codec = "AC-3"
	EAC3 Codec = "E-AC-3"
)

// HeaderSize is the number of bytes that Parse needs. No frame is shorter.
const HeaderSize = 7

// Header is what the first bytes of a frame say.
type Header struct {
	Codec Codec
	Size  int // in bytes, with the header
	Rate  int // 0 in LATM, until the frame has been opened
	// Bitrate is that of a stream of such frames in bit/s, or 0 in AAC.
	Bitrate int
}

// Parse reads the header that b begins with.
func Parse(b []byte) (h Header, ok bool) {
	if len(b) < HeaderSize {
		return h, false
	}
	switch {
	case b[0] == 0xff && b[1]&0xf6 == 0xf0:
		h = parseADTS(b)
	case b[0] == 0xff && b[1]&0xe0 == 0xe0:
		h = parseMPEG(b).Header
	case b[0] == 0x56 && b[1]&0xe0 == 0xe0:
		h = Header{Codec: LATM, Size: 3 + int(b[1]&0x1f)<<8 + int(b[2])}
	case b[0] == 0x0b && b[1] == 0x77 && b[5]>>3 <= 8:
		h = parseAC3(b)
	case b[0] == 0x0b && b[1] == 0x77 && b[5]>>3 > 10 && b[5]>>3 <= 16:
		h = parseEAC3(b)
	}
	return h, h.Size >= HeaderSize
}

// Follows reports whether two frames can belong to one stream. E-AC-3 may extend an AC-3 core.
func (h Header) Follows(previous Header) bool {
	dolby := func(c Codec) bool { return c == AC3 || c == EAC3 }
	return h.Rate == previous.Rate && (h.Codec == previous.Codec || dolby(h.Codec) && dolby(previous.Codec))
}

// CopyReason is why a frame must stay as it is. The zero value is none.
type CopyReason struct {
	Kind Kind
	// What completes "the audio is".
	What string
}

// Kind is a kind of CopyReason.
type Kind int

// The kinds of CopyReason.
const (
	NotStereo   Kind = iota + 1
	Protected        // the stream says that its two channels are no plain stereo programme
	Unsupported      // stereo that cannot be encoded as it was
)

// The reasons to copy that both frames and a programme's table can state.
var (
	TwoMono        = CopyReason{NotStereo, "two mono channels"}
	Surround       = CopyReason{NotStereo, "surround"}
	MatrixSurround = CopyReason{Protected, "matrix surround"}
	Description    = CopyReason{Protected, "audio description"}
)

var mono = CopyReason{NotStereo, "mono"}

func unsupported(what string) CopyReason { return CopyReason{Unsupported, what} }

// The errors of Open and Repack.
var (
	ErrDamaged = errors.New("the frame is damaged")
	errNoRoom  = errors.New("the new sound does not fit the frame")
)

// Frame is a whole frame that has been opened.
type Frame struct {
	Header
	Data       []byte
	CopyReason CopyReason
	// Profile names the codec more exactly, where there is more to say.
	Profile string
	// Joint says that MPEG audio is coded as joint stereo, and Checked that it has a CRC.
	Joint, Checked bool
	// Substream is an E-AC-3 frame that is no part of the first programme's timeline.
	// Its CopyReason, if any, is that programme's.
	Substream bool
	// Room is the number of bits that AAC has for the sound itself.
	Room int
	// ScaleFactorCRC must be written anew for an MP2 frame that has been recoded.
	ScaleFactorCRC CRCField
	// NewDialogueLevel, unless it is 0, is the dialnorm that Repack gives AC-3 and E-AC-3.
	NewDialogueLevel int

	mp2 *mp2Frame
	aac *aacFrame
}

// Reader opens the frames of one stream, in order.
type Reader struct {
	latm aacConfig
	crc  crcFinder
}

// Open checks a frame as far as its format allows, and reads what it says of itself.
// A LATM frame that comes before the first configuration has a Rate of 0.
func (r *Reader) Open(data []byte) (*Frame, error) {
	h, ok := Parse(data)
	if !ok || h.Size != len(data) {
		return nil, ErrDamaged
	}
	f := &Frame{Header: h, Data: data}
	switch h.Codec {
	case ADTS:
		ok = f.openADTS()
	case LATM:
		ok = f.openLATM(&r.latm)
	case AC3, EAC3:
		ok = f.openAC3()
	default:
		ok = f.openMPEG()
	}
	if !ok {
		return nil, ErrDamaged
	}
	f.ScaleFactorCRC = r.crc.find(f.mp2)
	return f, nil
}

// Repack returns a frame like f, which has no CopyReason, with the sound of one that
// libavcodec has encoded at about the same rate. For AAC, that is a raw block. Where
// the sound does not fit, it is made a little coarser or duller. MP3 needs RepackMP3.
func (f *Frame) Repack(encoded []byte) ([]byte, error) {
	switch f.Codec {
	case MP2:
		return f.repackMP2(encoded)
	case AC3, EAC3:
		return f.repackAC3(encoded)
	case ADTS, LATM:
		return f.repackAAC(encoded)
	}
	return nil, errors.ErrUnsupported
}

// Joins reports whether the windows of both frames begin alike. Only then does the aliasing
// cancel where a stream goes from old frames to new ones, or back, just before these two.
func (f *Frame) Joins(encoded []byte) bool {
	switch f.Codec {
	case MP3:
		return f.takesMP3(encoded) && mp3BeginsShort(f.Data) == mp3BeginsShort(encoded)
	case ADTS, LATM:
		block, ok := parseAACBlock(encoded, f.aac.bands)
		return ok && block.beginsShort() == f.aac.block.beginsShort()
	}
	return true
}
