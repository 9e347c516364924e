package bwf

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/av/tags"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

const riff = "RIFF\xff\xff\xff\xffWAVE"

func stored(id, data string) string { return string(appendChunk(nil, id, []byte(data))) }

func TestChunksAreFoundWhereverTheyLie(t *testing.T) {
	ixml, sound := stored("iXML", "<a/>"), stored("data", "12345678")
	ds64 := stored("ds64", strings.Repeat("\x00", 8)+"\x04"+strings.Repeat("\x00", 19))
	for name, c := range map[string]struct{ file, names, unkept string }{
		"before the sound":      {riff + ixml + sound, "iXML", ""},
		"after an odd size":     {riff + stored("data", "123") + ixml, "iXML", ""},
		"without its padding":   {riff + "data\x03\x00\x00\x00123" + ixml, "iXML", ""},
		"in RF64":               {"RF64\xff\xff\xff\xffWAVE" + ds64 + "data\xff\xff\xff\xff1234" + ixml, "iXML", ""},
		"sound of unknown size": {riff + "data\xff\xff\xff\xff" + ixml, "", ""},
		"not WAV":               {"RIFF\xff\xff\xff\xffAVI " + ixml, "", ""},
		"cut short":             {riff + sound + ixml[:10], "", "iXML chunk"},
		"too large":             {riff + stored("_PMX", strings.Repeat(" ", maxSize)), "", "_PMX chunk"},
		"XML alone":             {riff + stored("axml", "<a/>") + stored("smpl", "loop"), "XML metadata,sampler's settings", ""},
		"XML of ADM":            {riff + stored("axml", "<a/>") + stored("chna", "1234"), "", "ADM metadata"},
	} {
		m := Read(strings.NewReader(c.file))
		expect.Equal(t, name, strings.Join(m.Names(), ","), c.names)
		expect.Equal(t, name+": unkept", strings.Join(m.Unkept, ","), c.unkept)
	}
}

func TestMarkersAreKeptButNotTheINFOList(t *testing.T) {
	markers := stored("cue ", "1234") + stored("LIST", "adtlnames")
	m := Read(strings.NewReader(riff + stored("LIST", "INFOtags") + markers))
	expect.Equal(t, "the chunks", string(m.Bytes()), markers+stored("JUNK", strings.Repeat("\x00", historyAt)))
	expect.Equal(t, "it has cues", m.HasCues(), true)
}

func TestLoudnessCountsOnlyWhereVersion2StatesIt(t *testing.T) {
	for _, c := range []struct {
		version, lastFigure uint16
		want                bool
	}{{2, 0xf704, true}, {2, 0x7fff, false}, {2, 0, false}, {1, 0xf704, false}} {
		bext := make([]byte, historyAt)
		order.PutUint16(bext[346:], c.version)
		order.PutUint16(bext[420:], c.lastFigure)
		expect.Equal(t, "it has loudness", Read(strings.NewReader(riff+stored("bext", string(bext)))).HasLoudness(), c.want)
	}
}

func TestAStepIsAddedToTheHistoryOfBWFAlone(t *testing.T) {
	step := Step{OldRate: 44100, Format: pcm.Format{Sample: pcm.S24, Rate: 48000, Layout: core.Surround51}, Text: "a, b"}
	const line = "A=PCM,F=48000,W=24,M=multitrack,T=a; b\r\n"
	for _, c := range []struct{ history, reference, wantHistory, wantReference string }{
		{"", "", "", ""},
		{"", "0", line, "0"},
		{"A=ANALOGUE\n", "", "A=ANALOGUE\r\n" + line, ""},
		{"A=ANALOGUE", "3810195900", "A=ANALOGUE\r\n" + line, "4147152000"}, // 23:59:59
	} {
		var list tags.List
		list.Add(tags.CodingHistory, c.history)
		list.Add(tags.TimeReference, c.reference)
		new(Metadata).Add(step, &list)
		expect.Equal(t, "history", list.Get(tags.CodingHistory), c.wantHistory)
		expect.Equal(t, "time reference", list.Get(tags.TimeReference), c.wantReference)
	}
}

func TestAFileThatBreaksOffEndsWithAWholeFrame(t *testing.T) {
	const unknown = riff + "fact\x04\x00\x00\x00\x00\x00\x00\x00data\xff\xff\xff\xff"
	header := []byte(unknown)
	end, err := EndAt(header, 32+2*6+5, 6)
	expect.NoError(t, err)
	expect.Equal(t, "the end", end, 44)
	expect.Equal(t, "the header", string(header), "RIFF\x24\x00\x00\x00WAVEfact\x04\x00\x00\x00\x02\x00\x00\x00data\x0c\x00\x00\x00")

	header = []byte(unknown)
	_, err = EndAt(header, 5<<30, 6)
	expect.NoError(t, err)
	expect.Equal(t, "the header beyond 4 GiB", string(header), unknown)
	_, err = EndAt([]byte(riff), 100, 6)
	expect.Error(t, err, "header")
}

// What is read must fill the placeholder exactly, and be read again as the same chunks.
func FuzzChunks(f *testing.F) {
	f.Add([]byte(stored("iXML", "<a>")))
	f.Add([]byte(stored("bext", strings.Repeat("\x02", historyAt+3)) + stored("data", "1") + stored("LIST", "adtl")))
	f.Add([]byte(stored("ds64", strings.Repeat("\xff", 28)) + "data\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		m := Read(bytes.NewReader(append([]byte(riff), data...)))
		m.Add(Step{OldRate: 48000, Format: pcm.Format{Sample: pcm.S16, Rate: 48000, Layout: core.Mono}}, new(tags.List))
		chunks := m.Bytes()
		if chunks == nil {
			return
		}
		header := []byte(riff + stored("bext", string(make([]byte, historyAt))+Placeholder(chunks)+"\x00"))
		expect.NoError(t, ReplacePlaceholder(header, chunks))
		isSame := func(a, b chunk) bool { return a.kind == b.kind && bytes.Equal(a.data, b.data) }
		expect.Equal(t, "the chunks come back", slices.EqualFunc(Read(bytes.NewReader(header)).chunks, m.chunks, isSame), true)
	})
}
