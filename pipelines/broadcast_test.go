package pipelines_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/analyser"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// relayed has the analyser judge out.ts against in.ts, and lists the PIDs whose audio has changed.
func (s workspace) relayed() string {
	s.t.Helper()
	return fmt.Sprint(analyser.Compare(s.t, []byte(s.contents("in.ts")), []byte(s.contents("out.ts"))))
}

// lufs is the integrated loudness of a file's first track, as FFmpeg measures it.
func (s workspace) lufs(path string) float64 {
	s.t.Helper()
	arguments := strings.Fields("-nostats -i " + path + " -map 0:a:0 -af ebur128=framelog=verbose -f null -")
	log, err := s.Command("ffmpeg", arguments...).CombinedOutput()
	expect.NoError(s.t, err)
	_, summary, _ := strings.Cut(string(log), "Integrated loudness:")
	value, err := strconv.ParseFloat(strings.Fields(summary)[1], 64)
	expect.NoError(s.t, err)
	return value
}

func (s workspace) events(lines string) (events []map[string]any) {
	s.t.Helper()
	for line := range strings.Lines(lines) {
		events = append(events, nil)
		expect.NoError(s.t, json.Unmarshal([]byte(line), &events[len(events)-1]))
	}
	return events
}

func sideToMid(x signal.Audio) float64 {
	return signal.DB(x.Pick(0).Plus(-1, x.Pick(1)).Power() / x.Pick(0).Plus(1, x.Pick(1)).Power())
}

func TestBroadcastWidensStereoAtItsLoudnessAndCopiesAllElse(t *testing.T) {
	s := newWorkspace(t)
	s.write("two.wav", signal.Music(6*second, 1))
	s.make(video(6) + " -i two.wav -map 0 -map 1 -map 1 -map 1 -map 1 -c:a:1 ac3 -c:a:2 ac3 -ac:a:2 6 " +
		"-c:a:3 libopus -compression_level 0 -program title=One:st=0:st=1:st=3 -program title=Two:st=2:st=4 -muxrate 2M in.ts")
	said := s.soundstage("broadcast", "in.ts", "out.ts")
	expect.Equal(t, "PIDs changed", s.relayed(), "[257 258]")
	expect.Equal(t, "warnings", strings.Count(said, "warning"), 1)
	expect.Contains(t, said, "soundstage: warning: in.ts: the audio on PID 0x104 is Opus, so it is copied",
		"\nPID 0x101: MP2, 249 frames recoded, ", "\nPID 0x103: AC-3, copied (surround), ")
	before := s.track("in.ts", 0, 2)
	expect.AtLeast(t, "gain in width, dB", sideToMid(s.track("out.ts", 0, 2))-sideToMid(before), 3)
	loudness := s.lufs("in.ts")
	expect.Near(t, "change of loudness, LU", s.lufs("out.ts")-loudness, 0, 0.3)
	expect.Contains(t, said, fmt.Sprintf("%.1f LUFS in", loudness))

	s.quietly("broadcast -fq in.ts out.ts --pids=0x101 --keep-loudness=0")
	expect.Equal(t, "PIDs changed with --pids", s.relayed(), "[257]")
	expect.AtLeast(t, "change of loudness where it is not kept, LU", s.lufs("out.ts")-loudness, 2)
}

func TestCancelOnlyRecodesForAsLongAsAFindingLasts(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.ts", signal.Music(20*second, 1), "-af", "stereowiden=enable='between(t,2,10)'", "-b:a", "256k", "-muxrate", "400k")
	s.quietly("broadcast in.ts out.ts --cancel-only --report=log")
	expect.Equal(t, "PIDs changed", s.relayed(), "[256]")
	in, out := s.contents("in.ts"), s.contents("out.ts")
	edge := len(in) / 10
	expect.Equal(t, "the same bytes before and after", in[:edge] == out[:edge] && in[len(in)-edge:] == out[len(in)-edge:], true)
	x, y := s.track("in.ts", 0, 2).Cut(7*second, 10*second), s.track("out.ts", 0, 2).Cut(7*second, 10*second)
	expect.AtLeast(t, "loss of width, dB", sideToMid(x)-sideToMid(y), 3)

	findings := func(events []map[string]any) string {
		events = slices.DeleteFunc(events, func(e map[string]any) bool { return e["model"] == nil })
		expect.Equal(t, "lines about findings", len(events), 2)
		for i, e := range events {
			finding := fmt.Sprint(e["event"], " ", e["pid"], " ", e["model"], " ", e["delay"])
			expect.Equal(t, "finding", finding, []string{"begin", "end"}[i%2]+" 256 delay 20")
			expect.Near(t, "time", e["time"].(float64), []float64{4, 13}[i%2], 3)
		}
		return fmt.Sprint(events)
	}
	events := s.events(s.contents("log"))
	for _, e := range events {
		if e["event"] == "status" && e["loudness"] != nil {
			expect.Near(t, "change of loudness in an interval, LU", e["loudness"].(float64), e["input-loudness"].(float64), 1)
		}
	}
	detected := s.events(s.Run(command, "broadcast", "-f", "in.ts", "out.ts", "--mode=detect", "--report=-"))
	expect.Equal(t, "findings with --mode=detect", findings(detected), findings(events))
	expect.Equal(t, "PIDs changed with --mode=detect", s.relayed(), "[]")
}

func TestBroadcastRefusesWhatItCannotDo(t *testing.T) {
	s := newWorkspace(t)
	s.make(video(1) + " in.ts")
	expect.Contains(t, s.soundstage("broadcast", "in.ts", "out.ts"), "in.ts", "no stereo audio")
	expect.Equal(t, "PIDs changed", s.relayed(), "[]")
	expect.Contains(t, s.soundstage("broadcast", "in.ts", os.DevNull, "--cancel-only", "--model=delay"), "--cancel-model")
	s.put("empty.ts", "")
	s.put("notes.txt", strings.Repeat("no stream\n", 1000))
	for line, parts := range map[string][]string{
		"empty.ts no.ts":                            {"empty.ts", "empty"},
		"notes.txt no.ts":                           {"notes.txt", "no MPEG transport stream"},
		"in.ts udp://127.0.0.1":                     {"udp://HOST:PORT"},
		"rtp://127.0.0.1:9 udp://127.0.0.1:9":       {"come back"},
		"in.ts no.ts --pids=0x100,8191":             {`"8191" is no PID`},
		"in.ts no.ts --ttl=256":                     {"ttl", "255"},
		"in.ts no.ts --interface=none0":             {"none0", "lo"},
		"in.ts no.ts --report=./in.ts --force":      {"a file of its own"},
		"in.ts no.ts --report=none/log":             {"none/log", "no such file"},
		"in.ts - --report=-":                        {"standard output"},
		"in.ts no.ts --report-interval=0":           {"report-interval"},
		"in.ts no.ts --cancel-h1=1,2 --cancel-h2=0": {"stable"},
	} {
		s.refuses("broadcast "+line, parts...)
	}
	expect.Equal(t, "a file of a refused job", s.exists("no.ts") || s.exists(".soundstage*"), false)
}

func listenOnLoopback(t *testing.T) *net.UDPConn {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	expect.NoError(t, err)
	expect.NoError(t, conn.SetReadBuffer(4<<20))
	expect.NoError(t, conn.SetReadDeadline(time.Now().Add(2*time.Minute)))
	return conn
}

func TestLiveFromRTPToRTP(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.ts", signal.Music(second, 1), "-b:a", "192k", "-muxrate", "400k")
	receiver, vacant := listenOnLoopback(t), listenOnLoopback(t)
	input := vacant.LocalAddr().(*net.UDPAddr)
	expect.NoError(t, vacant.Close())
	job := s.Command(command, "broadcast", fmt.Sprint("rtp://", input), fmt.Sprint("rtp://", receiver.LocalAddr()),
		"--ttl=1", "--interface=lo")
	expect.NoError(t, job.Start())
	shell.Await(t, "the socket", func() bool {
		sockets, _ := os.ReadFile("/proc/net/udp")
		return bytes.Contains(sockets, fmt.Appendf(nil, ":%04X ", input.Port))
	})
	stream, start := []byte(s.contents("in.ts")), time.Now()
	datagrams := slices.Collect(slices.Chunk(stream, 7*analyser.PacketSize))
	for i := range datagrams {
		n := min(i^1, len(datagrams)-1) // each pair the wrong way round
		header := []byte{0x80, 33, byte((65530 + n) >> 8), byte(65530 + n), 11: 7}
		_, err := receiver.WriteToUDP(append(header, datagrams[n]...), input)
		expect.NoError(t, err)
	}
	var received []byte
	var first uint16
	for n, datagram := 0, make([]byte, 2000); len(received) < len(stream); n++ {
		size, err := receiver.Read(datagram)
		expect.NoError(t, err)
		if n == 0 {
			first = binary.BigEndian.Uint16(datagram[2:])
			expect.AtLeast(t, "delay, s", time.Since(start).Seconds(), 1)
		}
		expect.Equal(t, "version and payload type", string(datagram[:2]), "\x80\x21")
		expect.Equal(t, "sequence number", binary.BigEndian.Uint16(datagram[2:]), first+uint16(n))
		received = append(received, datagram[12:size]...)
	}
	expect.NoError(t, errors.Join(job.Process.Signal(syscall.SIGINT), job.Wait()))
	analyser.Compare(t, stream, received) // how much is recoded in time depends on the machine's load
}

func TestALiveRecordingIsClosedAtCtrlC(t *testing.T) {
	s := newWorkspace(t)
	s.write("in.ts", signal.Noise(2, second, 1))
	job := s.Command(command, "broadcast", "-", "out.ts")
	stdin, err := job.StdinPipe()
	expect.NoError(t, err)
	expect.NoError(t, job.Start())
	// Once as much padding has been taken as any buffer on the way holds, so has the stream.
	stream, null := s.contents("in.ts"), "\x47\x1f\xff\x10"+strings.Repeat("\xff", analyser.PacketSize-4)
	_, err = stdin.Write([]byte(stream + strings.Repeat(null, 6000)))
	expect.NoError(t, errors.Join(err, job.Process.Signal(syscall.SIGINT), job.Wait()))
	s.put("out.ts", s.contents("out.ts")[:len(stream)])
	expect.Equal(t, "PIDs changed", s.relayed(), "[256]")
}
