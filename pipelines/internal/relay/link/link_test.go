package link

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay/ts"
)

// No socket here sends to a group, or joins one but on the loopback interface.
var group = &Address{UDPAddr: &net.UDPAddr{IP: net.IPv4(239, 255, 0, 1), Port: 9}}

func option(t *testing.T, conn *net.UDPConn, name int) (value int) {
	expect.NoError(t, control(conn, func(socket int) (err error) {
		value, err = unix.GetsockoptInt(socket, unix.IPPROTO_IP, name)
		return err
	}))
	return value
}

func TestMulticastSettingsReachTheSocket(t *testing.T) {
	for _, name := range []string{"lo", "127.0.0.1"} {
		loopback, err := FindInterface(name)
		expect.NoError(t, err)
		conn, err := Options{TTL: 17, Interface: loopback}.openSending(group)
		expect.NoError(t, err)
		expect.Equal(t, "TTL", fmt.Sprint(option(t, conn, unix.IP_MULTICAST_TTL), option(t, conn, unix.IP_TTL)), "17 17")
		address := binary.NativeEndian.AppendUint32(nil, uint32(option(t, conn, unix.IP_MULTICAST_IF)))
		expect.Equal(t, "interface", net.IP(address).String(), "127.0.0.1")
		expect.NoError(t, receiveOwnGroupsOnly(conn, true))
		expect.Equal(t, "receives all groups", option(t, conn, unix.IP_MULTICAST_ALL), 0)
		expect.NoError(t, conn.Close())
	}
	conn, err := Options{}.openSending(group)
	expect.NoError(t, err)
	expect.Equal(t, "the system's TTL", option(t, conn, unix.IP_MULTICAST_TTL), 1)
	expect.NoError(t, conn.Close())
}

// sourceFilter reads a struct group_filter back from a socket (RFC 3678, 5.2.2).
func sourceFilter(t *testing.T, conn *net.UDPConn, on *net.Interface, group *Address) (mode uint32, sources []net.IP) {
	type storage struct {
		_      [0]uintptr
		family uint16
		rest   [126]byte
	}
	level, family, offset, ip := unix.IPPROTO_IPV6, unix.AF_INET6, 6, group.IP
	if group.isIPv4() {
		level, family, offset, ip = unix.IPPROTO_IP, unix.AF_INET, 2, group.IP.To4()
	}
	filter := struct {
		index       uint32
		group       storage
		mode, count uint32
		sources     [2]storage
	}{index: uint32(on.Index), group: storage{family: uint16(family)}, count: 2}
	copy(filter.group.rest[offset:], ip)
	size := uint32(unsafe.Sizeof(filter))
	expect.NoError(t, control(conn, func(socket int) error {
		_, _, errno := unix.Syscall6(unix.SYS_GETSOCKOPT, uintptr(socket), uintptr(level), unix.MCAST_MSFILTER,
			uintptr(unsafe.Pointer(&filter)), uintptr(unsafe.Pointer(&size)), 0)
		if errno != 0 {
			return errno
		}
		return nil
	}))
	for _, source := range filter.sources[:filter.count] {
		sources = append(sources, source.rest[offset:][:len(ip)])
	}
	return filter.mode, sources
}

func TestASourceReachesTheSocketsFilter(t *testing.T) {
	for name, want := range map[string]string{
		"udp://127.0.0.2@232.0.0.1:0":  fmt.Sprint(unix.MCAST_INCLUDE, " [127.0.0.2]"),
		"udp://239.255.0.1:0":          fmt.Sprint(unix.MCAST_EXCLUDE, " []"),
		"rtp://[::1]@[ff31::8000:1]:0": fmt.Sprint(unix.MCAST_INCLUDE, " [::1]"),
	} {
		t.Run(name, func(t *testing.T) {
			address, err := ParseAddress(name)
			expect.NoError(t, err)
			loopback, err := FindInterface(map[bool]string{true: "127.0.0.1", false: "::1"}[address.isIPv4()])
			if err != nil {
				t.Skip(err)
			}
			conn, err := Options{Interface: loopback}.listen(address)
			expect.NoError(t, err)
			expect.Equal(t, "mode and sources", fmt.Sprint(sourceFilter(t, conn, loopback, address)), want)
			if address.isIPv4() {
				expect.Equal(t, "receives all groups", option(t, conn, unix.IP_MULTICAST_ALL), 0)
			}
			expect.NoError(t, conn.Close())
		})
	}
	_, err := Options{}.openSending(&Address{UDPAddr: group.UDPAddr, Source: net.IPv4(127, 0, 0, 1)})
	expect.Error(t, err, "only an input")
}

func TestAddresses(t *testing.T) {
	for name, want := range map[string]string{
		"rtp://127.0.0.1:9": "127.0.0.1:9 true", "udp://@[::1]:9": "[::1]:9 false", "udp://:9": ":9 false",
	} {
		a, err := ParseAddress(name)
		expect.NoError(t, err)
		expect.Equal(t, name, fmt.Sprint(a.UDPAddr, a.RTP), want)
	}
	for name, cause := range map[string]string{
		"udp://127.0.0.1":              "rtp://HOST:PORT",
		"srt://127.0.0.1:9":            "rtp://HOST:PORT",
		"rtp://127.0.0.1:9?ttl=3":      "rtp://HOST:PORT",
		"udp://127.0.0.2@@232.0.0.1:9": "SOURCE@GROUP",
		"udp://127.0.0.2@127.0.0.1:9":  "multicast group",
		"udp://[::1]@232.0.0.1:9":      "same IP version",
		"udp://232.0.0.2@232.0.0.1:9":  "one host",
	} {
		_, err := ParseAddress(name)
		expect.Error(t, err, cause)
	}
	a, err := ParseAddress("folder/udp://file")
	expect.Equal(t, "a file's name", a == nil && err == nil, true)
}

func TestACancelledJobLeavesAPipeThatBlocks(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	name := filepath.Join(t.TempDir(), "pipe")
	expect.NoError(t, unix.Mkfifo(name, 0o600))
	_, err := OpenInput(ctx, name, nil, Options{})
	expect.Equal(t, "opening it without a writer", err, context.Canceled)
	writer, err := os.OpenFile(name, os.O_RDWR, 0) // which lets the abandoned call return
	expect.NoError(t, err)
	expect.NoError(t, writer.Close())

	from, to := io.Pipe()
	_, err = InterruptibleWriter(ctx, to).Write([]byte("unread"))
	expect.Equal(t, "writing without a reader", err, context.Canceled)
	expect.NoError(t, from.Close())

	var read bytes.Buffer
	_, err = InterruptibleWriter(ctx, &read).Write([]byte("the rest"))
	expect.NoError(t, err)
	expect.Equal(t, "what a reader still gets", read.String(), "the rest")
}

func TestRTPThatWasNotNamedIsToldFromABareStreamCutAnywhere(t *testing.T) {
	packet := append([]byte{ts.SyncByte, 1, 0, 0x10}, bytes.Repeat([]byte{0x80}, ts.PacketSize-4)...)
	stream := bytes.Repeat(packet, 40)
	var wrapped [][]byte
	stamper := newRTPStamper()
	for payload := range slices.Chunk(stream, datagramSize) {
		wrapped = append(wrapped, stamper.wrap(payload, 0))
	}
	for _, datagrams := range [][][]byte{wrapped, slices.Collect(slices.Chunk(stream, 1472))} {
		var out []byte
		s := Sorter{Out: func(a Arrival) { out = append(out, a.Data...) }}
		for _, datagram := range datagrams {
			s.Add(Arrival{Data: datagram})
		}
		s.Flush()
		expect.Equal(t, "the same stream", bytes.Equal(out, stream), true)
	}
}

// FuzzRTP wants a payload that is a part of its datagram.
func FuzzRTP(f *testing.F) {
	full := []byte("\xb1\x21\x00\x01timessrccsrc\xbe\xde\x00\x01ext.payload\x00\x00\x03")
	p, _ := parseRTP(Arrival{Data: full})
	expect.Equal(f, "payload past a contributor, an extension and padding", string(p.Data), "payload")
	for size := range full {
		f.Add(full[:size+1])
	}
	f.Fuzz(func(t *testing.T, datagram []byte) {
		s := Sorter{RTP: true, Out: func(a Arrival) { expect.Contains(t, string(datagram), string(a.Data)) }}
		s.Add(Arrival{Data: datagram})
		s.Flush()
	})
}

func TestDatagramsAreDueADelayAfterTheyCame(t *testing.T) {
	in := &Input{Kind: Network, Opened: time.Now().Add(-time.Hour)}
	var sent []string
	p := newPacer(t.Context(), in, func(d datagram) error {
		sent = append(sent, fmt.Sprint(len(d.data)/ts.PacketSize, "@", d.due.Sub(in.Opened)))
		return nil
	})
	p.packetsOnly = true
	for _, c := range [][2]int{{7, 0}, {3, 2}, {9, 30}} {
		for range c[0] {
			expect.NoError(t, p.Write(make([]byte, 192), true, time.Duration(c[1])*time.Millisecond))
		}
		expect.NoError(t, p.Write([]byte("rubbish"), false, 0))
	}
	expect.NoError(t, p.Close())
	expect.Equal(t, "packets and times", fmt.Sprint(sent), "[7@1s 3@1.002s 7@1.03s 2@1.03s]")
}
