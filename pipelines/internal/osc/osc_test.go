package osc

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// The two examples of the OSC 1.0 specification.
const (
	frequency = "/oscillator/4/frequency\x00,f\x00\x00\x43\xdc\x00\x00"
	mixed     = "/foo\x00\x00\x00\x00,iisff\x00\x00\x00\x00\x03\xe8\xff\xff\xff\xffhello\x00\x00\x00\x3f\x9d\xf3\xb6\x40\xb5\xb2\x2d"
)

// otherTypes has true, false, nil, a blob, and an array of two numbers in 64 bits.
const otherTypes = "/a\x00\x00,TFNb[hd]\x00\x00\x00" + "\x00\x00\x00\x01x\x00\x00\x00" +
	"\xff\xff\xff\xff\xff\xff\xff\xfe" + "\x3f\xe0\x00\x00\x00\x00\x00\x00"

func bundle(elements ...string) string {
	packet := bundleMark + "\x00\x00\x00\x00\x00\x00\x00\x01"
	for _, element := range elements {
		packet += string(binary.BigEndian.AppendUint32(nil, uint32(len(element)))) + element
	}
	return packet
}

var wellFormed = map[string]string{
	frequency: "[{/oscillator/4/frequency [440]}]",
	mixed:     "[{/foo [1000 -1 hello 1.234 5.678]}]",
	bundle():  "[]",
	bundle(frequency, bundle(bundle(), mixed)): "[{/oscillator/4/frequency [440]} {/foo [1000 -1 hello 1.234 5.678]}]",
	"/a\x00\x00,\x00\x00\x00":                  "[{/a []}]",
	otherTypes:                                 "[{/a [1 0 <nil> <nil> -2 0.5]}]",
}

func TestMessagesAndBundlesAreRead(t *testing.T) {
	for packet, want := range wellFormed {
		messages, err := Parse([]byte(packet))
		expect.NoError(t, err)
		expect.Equal(t, fmt.Sprintf("%q", packet), fmt.Sprint(messages), want)
	}
}

func TestAMalformedPacketGivesNoMessage(t *testing.T) {
	deep := frequency
	for range maxBundleDepth + 1 {
		deep = bundle(deep)
	}
	faults := map[string]string{
		"": "neither", "yaw 90\n": "neither", "/a\x00\x00f\x00\x00\x00": "no type tags", "/a\x00\x00,x\x00\x00": "unknown type tag",
		frequency + "\x00\x00\x00\x00": "more bytes",
		bundle(frequency, "junk"):      "neither", bundle(frequency) + "\xff\xff\xff\xfc": "cut short",
		bundleMark: "cut short", deep: "nested",
	}
	for size := 1; size < len(mixed); size++ {
		faults[mixed[:size]] = "cut short"
	}
	for packet, want := range faults {
		messages, err := Parse([]byte(packet))
		expect.Error(t, err, want)
		expect.Equal(t, "messages", len(messages), 0)
	}
}

func FuzzParse(f *testing.F) {
	for packet := range wellFormed {
		f.Add([]byte(packet))
	}
	f.Fuzz(func(t *testing.T, packet []byte) {
		messages, err := Parse(packet)
		if err != nil {
			expect.Equal(t, "messages of a bad packet", len(messages), 0)
			return
		}
		for _, m := range messages {
			expect.Equal(t, "the address begins with a slash", strings.HasPrefix(m.Address, "/"), true)
			expect.Contains(t, string(packet), m.Address+"\x00")
		}
		again, err := Parse([]byte(bundle(string(packet))))
		if err == nil {
			expect.Equal(t, "in a bundle", fmt.Sprint(again), fmt.Sprint(messages))
		} else {
			expect.Error(t, err, "nested")
		}
	})
}

func TestWithoutAHostItIsTheLoopbackAddress(t *testing.T) {
	for text, want := range map[string]string{
		"9000": "127.0.0.1:9000", ":9000": "127.0.0.1:9000", "0.0.0.0:1": "0.0.0.0:1", "[::1]:9000": "[::1]:9000",
	} {
		got, err := Address(text)
		expect.NoError(t, err)
		expect.Equal(t, text, got, want)
	}
	for _, text := range []string{"", "0", "65536", "-1", "localhost", "localhost:", "::1:9000", "a:http"} {
		_, err := Address(text)
		expect.Error(t, err, "[HOST:]PORT")
	}
}

func TestABadPacketIsRejectedOnceAndTheRestGoesOn(t *testing.T) {
	events := make(chan string, 10)
	l, err := Listen("127.0.0.1:0", func(m Message) error {
		events <- m.Address
		if m.Address == "/foo" {
			return errors.New("refused")
		}
		return nil
	}, func(err error) { events <- err.Error() })
	expect.NoError(t, err)
	defer l.Close()
	sender, err := net.Dial("udp", l.socket.LocalAddr().String())
	expect.NoError(t, err)
	for _, packet := range []string{mixed[:9], bundle(mixed, mixed, frequency)} {
		_, err = sender.Write([]byte(packet))
		expect.NoError(t, err)
	}
	expect.NoError(t, sender.Close())
	for _, want := range []string{"it is cut short", "/foo", "/foo", "/oscillator/4/frequency", "refused"} {
		expect.Equal(t, "event", <-events, want)
	}
}
