package pipelines_test

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

const packetSize = 188

func pidOf(packet []byte) int { return int(packet[1]&0x1f)<<8 | int(packet[2]) }

// without returns a transport stream's packets but for those of some PIDs.
func without(stream string, pids ...int) (rest []byte) {
	for packet := range slices.Chunk([]byte(stream), packetSize) {
		if !slices.Contains(pids, pidOf(packet)) {
			rest = append(rest, packet...)
		}
	}
	return rest
}

// widened is x as FFmpeg's stereowiden gives it, which is what widenLikeFFmpeg asks for.
func (s studio) widened(x signal.Audio) signal.Audio {
	return s.track(s.write("want.wav", x, "-af", "stereowiden"), 0, 2)
}

const widenLikeFFmpeg = " --model=delay --mode=detect"

func TestEachCodecComesBackAsItselfAndInSync(t *testing.T) {
	s, x := newStudio(t), signal.Music(2*second, 1)
	want := s.widened(x)
	for _, codec := range []string{"mp2", "libmp3lame", "aac", "aac -mpegts_flags latm", "ac3 -dialnorm -24", "eac3 -mpegts_flags system_b"} {
		s.write("in.ts", x, strings.Fields("-b:a 256k -c:a "+codec)...)
		s.quietly("broadcast --force in.ts out.ts" + widenLikeFFmpeg)
		expect.Equal(t, "streams", s.inspect("out.ts").tracks(), s.inspect("in.ts").tracks())
		before, after := s.track("in.ts", 0, 2), s.track("out.ts", 0, 2)
		expect.Equal(t, codec+": frames", after.Frames(), before.Frames())
		expect.AtLeast(t, codec+": SDR where the input has the music", want.From(second/4).SDR(after.From(lag(x, before)+second/4)), 15)
		if strings.Contains(codec, "dialnorm") {
			quiet := signal.FromRaw(s.make("-target_level -31 -i out.ts -f f32le -"), 2)
			expect.Near(t, "what a receiver takes off, dB", signal.DB(quiet.Power()/after.Power()), -7, 0.1)
		}
	}
}

func TestAllButStereoIsCopiedPacketForPacket(t *testing.T) {
	s := newStudio(t)
	s.write("two.wav", signal.Music(2*second, 1))
	s.write("six.wav", signal.Noise(6, 2*second, 1))
	s.make(video(2) + " -i two.wav -i six.wav -map 0 -map 1 -map 1 -map 2 -map 1 -map 1 -map 1 -c:a:0 aac -c:a:1 mp2 -c:a:2 ac3 " +
		"-c:a:3 libtwolame -mode:a:3 dual_channel -c:a:4 mp2 -ac:a:4 1 -c:a:5 libopus -metadata:s:a:0 language=eng -metadata:s:a:1 language=ita " +
		"-program title=One:st=0:st=1:st=3 -program title=Two:st=2:st=4:st=5:st=6 -muxrate 3M in.ts")
	warnings := s.soundstage("broadcast", "in.ts", "out.ts")
	expect.Equal(t, "warnings", warnings, "soundstage: warning: in.ts: the audio on PID 0x106 is Opus, so it is copied and not widened\n")
	in, out := s.contents("in.ts"), s.contents("out.ts")
	expect.Equal(t, "all other packets are the same", bytes.Equal(without(in, 0x101, 0x102, 0x1fff), without(out, 0x101, 0x102, 0x1fff)), true)
	expect.Near(t, "packets of the constant multiplex", float64(len(out)/packetSize), float64(len(in)/packetSize), 10)
	expect.Equal(t, "streams and programmes", fmt.Sprint(s.inspect("out.ts")), fmt.Sprint(s.inspect("in.ts")))
	for _, track := range []int{0, 2} { // FFmpeg counts programme by programme
		width := func(x signal.Audio) float64 { return signal.DB(x.Pick(0).Plus(-1, x.Pick(1)).Power() / x.Power()) }
		expect.AtLeast(t, "gain in width, dB", width(s.track("out.ts", track, 2))-width(s.track("in.ts", track, 2)), 2)
	}

	s.make(video(1) + " silent.ts")
	expect.Contains(t, s.soundstage("broadcast", "-f", "silent.ts", "out.ts"), "silent.ts", "no stereo audio")
	expect.Equal(t, "video alone is the same", s.contents("out.ts") == s.contents("silent.ts"), true)
	s.put("empty.ts", "")
	s.refuses("broadcast empty.ts no.ts", "empty.ts", "empty")
	s.refuses("broadcast two.wav no.ts", "two.wav", "no MPEG transport stream")
	s.refuses("broadcast in.ts udp://127.0.0.1", "udp://HOST:PORT")
	expect.Equal(t, "a file of a refused job", s.exists("no.ts") || s.exists(".soundstage*"), false)
}

func TestBroadcastThroughAPipeKeepsItsMemoryFlat(t *testing.T) {
	s := newStudio(t)
	s.write("in.ts", signal.Noise(2, 10*second, 1), "-muxrate", "4M")
	peak := func(repeats int) float64 {
		job, stream := s.Command(command, "broadcast", "-", "-", "--cancel-amount=0.5"), s.contents("in.ts")
		var written counter
		job.Stdout = &written
		stdin, err := job.StdinPipe()
		expect.NoError(t, err)
		expect.NoError(t, job.Start())
		for range repeats {
			_, err = stdin.Write([]byte(stream))
			expect.NoError(t, err)
		}
		status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", job.Process.Pid))
		expect.NoError(t, err)
		var kilobytes float64
		_, after, _ := strings.Cut(string(status), "VmHWM:")
		_, err = fmt.Sscan(after, &kilobytes)
		expect.NoError(t, errors.Join(err, stdin.Close(), job.Wait()))
		expect.Near(t, "share written", float64(written)/float64(repeats*len(stream)), 1, 0.01)
		return kilobytes / 1024
	}
	expect.AtMost(t, "MiB more for 60 MB more", peak(15)-peak(3), 10)
}

type counter int

func (c *counter) Write(b []byte) (int, error) {
	*c += counter(len(b))
	return len(b), nil
}

func listenOnLoopback(t *testing.T) *net.UDPConn {
	conn, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	expect.NoError(t, err)
	expect.NoError(t, conn.SetReadBuffer(4<<20))
	return conn
}

func TestLiveFromUDPToUDPThroughLossesAndAChangeOfChannels(t *testing.T) {
	s, x := newStudio(t), signal.Music(2*second, 1)
	s.write("two.ac3", x)
	s.chord("six.ac3", "5.1(side)", 6)
	const frame, stereoFrames, surroundFrames = 1536, 63, 16
	s.put("all.ac3", s.contents("two.ac3")+s.contents("six.ac3")+s.contents("two.ac3"))
	s.make("-i all.ac3 -c copy in.ts")

	receiver, vacant := listenOnLoopback(t), listenOnLoopback(t)
	port := vacant.LocalAddr().(*net.UDPAddr).Port
	expect.NoError(t, vacant.Close())
	job := s.Command(command, strings.Fields(fmt.Sprintf("broadcast udp://127.0.0.1:%d udp://%v", port, receiver.LocalAddr())+widenLikeFFmpeg)...)
	var warnings strings.Builder
	job.Stderr = &warnings
	expect.NoError(t, job.Start())
	eventually(t, "the socket", func() bool {
		sockets, _ := os.ReadFile("/proc/net/udp")
		return bytes.Contains(sockets, fmt.Appendf(nil, ":%04X ", port))
	})
	var count atomic.Int64
	received := make(chan []byte)
	go func() {
		var stream []byte
		for datagram := make([]byte, 2000); ; {
			n, err := receiver.Read(datagram)
			if stream = append(stream, datagram[:max(0, n)]...); err != nil {
				received <- stream
				return
			}
			count.Add(int64(n))
		}
	}()
	stream := []byte(s.contents("in.ts"))
	for i, datagram := range slices.Collect(slices.Chunk(stream, 3*packetSize)) {
		if i != 20 && i != 41 {
			_, err := receiver.WriteToUDP(datagram, &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1), Port: port})
			expect.NoError(t, err)
		}
		time.Sleep(3 * time.Millisecond)
	}
	eventually(t, "the stream, while the job runs", func() bool { return count.Load() > int64(len(stream))*9/10 })
	expect.NoError(t, job.Process.Signal(syscall.SIGINT))
	expect.NoError(t, job.Wait())
	expect.NoError(t, receiver.SetReadDeadline(time.Now().Add(time.Second)))
	s.put("out.ts", string(<-received))
	expect.Contains(t, warnings.String(), "PID 0x100 were lost")

	// The lost frames are silence, so all else is where it was.
	frames := s.make("-i out.ts -c copy -f ac3 -")
	size := len(s.contents("two.ac3"))
	expect.Equal(t, "bytes", len(frames), len(s.contents("all.ac3")))
	expect.Equal(t, "the 5.1 part is the same", frames[size:len(frames)-size] == s.contents("six.ac3"), true)
	want, y := s.widened(x), s.track("out.ts", 0, 2).From(256)
	expect.AtLeast(t, "SDR after the losses", want.Cut(3*second/2, 2*second).SDR(y.Cut(3*second/2, 2*second)), 12)
	expect.AtLeast(t, "SDR after the 5.1 part", want.From(second/4).SDR(y.From((stereoFrames+surroundFrames)*frame+second/4)), 12)
}

func TestALiveRecordingIsClosedAtCtrlC(t *testing.T) {
	s := newStudio(t)
	s.write("in.ts", signal.Noise(2, 4*second, 1))
	job := s.Command(command, "broadcast", "-", "out.ts")
	stdin, err := job.StdinPipe()
	expect.NoError(t, err)
	expect.NoError(t, job.Start())
	// Once as much padding has been taken as any buffer on the way holds, so has the stream.
	null := "\x47\x1f\xff\x10" + strings.Repeat("\xff", packetSize-4)
	_, err = stdin.Write([]byte(s.contents("in.ts") + strings.Repeat(null, 6000)))
	expect.NoError(t, errors.Join(err, job.Process.Signal(syscall.SIGINT), job.Wait()))
	expect.Equal(t, "frames", s.track("out.ts", 0, 2).Frames(), s.track("in.ts", 0, 2).Frames())
}
