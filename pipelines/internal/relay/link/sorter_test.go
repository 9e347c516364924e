package link

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// sent is a datagram whose payload is a number.
type sent struct {
	source, sequence, payload int
	ms                        int // when it arrives
}

const spacing = 10 // ms between the datagrams of a run

// run is datagrams in a row. Their payloads count on from the first's, and they arrive at their payload times the spacing.
func run(source, sequence, payload, count int) (datagrams []sent) {
	for n := range count {
		datagrams = append(datagrams, sent{source, (sequence + n) % 65536, payload + n, spacing * (payload + n)})
	}
	return datagrams
}

func delayed(datagrams []sent, ms int) []sent {
	datagrams = slices.Clone(datagrams)
	for i := range datagrams {
		datagrams[i].ms += ms
	}
	return datagrams
}

// sorted gives a Sorter datagrams in the order of their times, and gives a gap up after 250 ms.
func sorted(datagrams []sent) (out []sent, lost int64) {
	s := Sorter{RTP: true, Out: func(a Arrival) {
		out = append(out, sent{payload: int(binary.BigEndian.Uint16(a.Data)), ms: int(a.At.Milliseconds())})
	}}
	slices.SortStableFunc(datagrams, func(a, b sent) int { return cmp.Compare(a.ms, b.ms) })
	for _, d := range datagrams {
		stamper, at := rtpStamper{sequence: uint16(d.sequence - 1), ssrc: uint32(d.source)}, time.Duration(d.ms)*time.Millisecond
		s.Add(Arrival{stamper.wrap(binary.BigEndian.AppendUint16(nil, uint16(d.payload)), 0), at})
		s.Advance(at)
		if since, open := s.Gap(); open && at-since >= 250*time.Millisecond {
			s.Skip()
		}
	}
	s.Flush()
	return out, s.Lost
}

func payloads(datagrams []sent) (numbers []int) {
	for _, d := range datagrams {
		numbers = append(numbers, d.payload)
	}
	return numbers
}

func TestDatagramsComeOutInOrderAndOnce(t *testing.T) {
	random, whole := rand.New(rand.NewPCG(1, 1)), run(1, 65500, 0, 100)
	shuffled := slices.Clone(whole)
	for part := range slices.Chunk(shuffled, 15) {
		random.Shuffle(len(part), func(i, j int) { part[i].ms, part[j].ms = part[j].ms, part[i].ms })
	}
	paused := slices.Concat(whole[:50], delayed(whole[50:], 3000))
	early := slices.Clone(whole)
	early[70].ms = whole[45].ms
	for i := range early {
		early[i].ms /= spacing
	}
	first := run(1, 100, 0, 30)
	for name, c := range map[string]struct {
		in, extra []sent // the first are to come out
		lost      int64
	}{
		"shuffled and repeated":        {in: shuffled, extra: delayed(whole[90:], 50)},
		"one far too early":            {in: early},
		"a loss":                       {in: slices.Concat(first, run(1, 133, 33, 30)), lost: 3},
		"a long loss":                  {in: slices.Concat(first, run(1, 600, 30, 30)), lost: 470},
		"a restart further on":         {in: slices.Concat(first, run(1, 20000, 30, 30))},
		"a restart further back":       {in: slices.Concat(first, run(1, 90, 30, 30))},
		"a restart three numbers back": {in: slices.Concat(first, run(1, 127, 30, 30))},
		"the same after a pause":       {in: slices.Concat(first, run(1, 127, 500, 30))},
		"another source":               {in: slices.Concat(first, run(2, 110, 30, 30))},
		"a few from elsewhere":         {in: whole, extra: slices.Concat(run(2, 30, 30, 2), run(1, 9000, 31, 1))},
		"one wrong number":             {in: whole, extra: run(1, 461, 30, 1)},
		"one wrong number, twice":      {in: whole, extra: slices.Concat(run(1, 461, 30, 1), delayed(run(1, 461, 30, 1), 1))},
		"one wrong number at the end":  {in: first, extra: run(1, 597, 30, 1)},
		"two paths, and a pause":       {in: paused, extra: delayed(paused, 300)},
		"too late, and then a pause":   {in: slices.Concat(whole[:30], whole[50:90]), extra: delayed(whole[30:50], 700), lost: 20},
	} {
		got, lost := sorted(slices.Concat(c.in, c.extra))
		expect.Equal(t, name, fmt.Sprint(payloads(got), lost), fmt.Sprint(payloads(c.in), c.lost))
	}
}

func TestAWrongNumberDelaysAndHastensNothing(t *testing.T) {
	whole := run(1, 0, 0, 100)
	got, _ := sorted(slices.Concat(whole, run(1, 497, 30, 1)))
	for i, d := range got {
		expect.Equal(t, "time", d.ms, whole[i].ms)
	}
}

func TestAWrongNumberJustAheadOfASlowSourceIsDropped(t *testing.T) {
	slow := run(1, 0, 0, 30)
	for i := range slow {
		slow[i].ms *= 10
	}
	got, lost := sorted(append(slices.Clone(slow), sent{1, 20, 999, slow[10].ms}))
	expect.Equal(t, "payloads and losses", fmt.Sprint(payloads(got), lost), fmt.Sprint(payloads(slow), 0))
}
