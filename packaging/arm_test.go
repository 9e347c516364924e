package packaging_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var emulated = flag.Bool("emulated", false, "cross-build the ARM packages, and run them under qemu-user")

// Every element runs at its defaults. These reach the code that those leave out.
var variations = []string{
	"upmix method=midside layout=7.1.4",
	"upmix method=beamform",
	"upmix method=matrix bass=redirect",
	"upmix ! audio/x-raw,format=S16LE ! upmix multichannel=remix layout=7.1.4",
	"widen ! audio/x-raw,format=S24LE ! widencancel",
	"widen model=delay ! audio/x-raw,format=S32LE ! widencancel",
	"widencancel amount=0.7",
	"upmix ! wfsrender",
	"wfsrender separation=false low-latency=true",
	"upmix ! headphones sofa=/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa",
}

// system runs one of GStreamer's tools.
type system func(t *testing.T, tool string, arguments ...string) string

func (run system) launch(t *testing.T, pipeline string) string {
	return run(t, "gst-launch-1.0", strings.Fields("--no-fault "+pipeline)...)
}

// play returns the interleaved output for the file "music".
func (run system) play(t *testing.T, s *shell.Shell, elements string) signal.Audio {
	const source = "filesrc location=music ! rawaudioparse pcm-format=f32le sample-rate=48000"
	run.launch(t, source+" ! "+elements+" ! audio/x-raw,format=F32LE ! filesink location=out")
	raw, err := os.ReadFile(s.Path("out"))
	expect.NoError(t, err)
	return signal.FromRaw(raw, 1)
}

// times lists the output buffers of a stream that starts after more frames than 32 bits can count.
func (run system) times(t *testing.T, element string) string {
	const source = "audiotestsrc num-buffers=12 timestamp-offset=400000000000000 ! audio/x-raw,channels=2,rate=48000"
	log := run.launch(t, "-v "+source+" ! "+element+" ! fakesink silent=false")
	return strings.Join(regexp.MustCompile(`\d+ bytes, dts: \S+ pts: \S+ duration: \S+`).FindAllString(log, -1), "\n")
}

func (run system) properties(t *testing.T, element string) string {
	_, list, _ := strings.Cut(run(t, "gst-inspect-1.0", element), "Element Properties:")
	return list
}

// installForARM builds and unpacks a package, next to the few plugins that the pipelines need.
func installForARM(t *testing.T, s *shell.Shell, architecture, triplet, qemu string) system {
	root := shell.Root(t)
	s.Run("make", "-C", root, "deb", "ARCH="+architecture)
	version := strings.TrimSpace(s.Run("cat", filepath.Join(root, "VERSION")))
	archive := filepath.Join(root, "dist", "gstreamer1.0-soundstage_"+version+"_"+architecture+".deb")
	expect.Equal(t, "architecture", s.Run("dpkg-deb", "--field", archive, "Architecture"), architecture+"\n")
	expect.Contains(t, s.Run("dpkg-deb", "--field", archive, "Depends"), libraries...)

	plugins, sysroot := "usr/lib/"+triplet+"/gstreamer-1.0", filepath.Join(root, ".cross", architecture, "sysroot")
	s.Run("make", "-C", root, "cross", "ARCH="+architecture, "SYSROOT="+sysroot, "CROSS_CC="+triplet+"-gcc")
	expect.Contains(t, s.Fail("make", "-C", root, "cross", "ARCH="+architecture, "SYSROOT="+s.Dir), "lacks the development files")

	s.Run("dpkg-deb", "--extract", archive, architecture)
	size, err := os.Stat(s.Path(architecture + "/" + plugins + "/libgstsoundstage.so"))
	expect.NoError(t, err)
	expect.AtMost(t, "MiB, as the manual says", float64(size.Size())/(1<<20), 6.5)
	expect.Equal(t, "files", files(s, architecture), plugins+"/libgstsoundstage.so\nusr/share/doc/gstreamer1.0-soundstage/copyright")
	for _, name := range []string{"libgstcoreelements.so", "libgstrawparse.so", "libgstaudiotestsrc.so"} {
		s.Run("cp", filepath.Join(sysroot, plugins, name), filepath.Join(architecture, plugins))
	}
	s = s.With("GST_PLUGIN_PATH=", "GST_PLUGIN_SYSTEM_PATH="+s.Path(architecture+"/"+plugins),
		"GST_REGISTRY="+s.Path(architecture+"/registry"), "GST_REGISTRY_FORK=no", "ORC_CODE=backup")
	return func(t *testing.T, tool string, arguments ...string) string {
		return s.For(t).Run(qemu, append([]string{"-L", sysroot, sysroot + "/usr/bin/" + tool}, arguments...)...)
	}
}

func TestAnUnknownArchitectureIsRefused(t *testing.T) {
	expect.Contains(t, shell.New(t).Fail("make", "-C", shell.Root(t), "deb", "ARCH=mips"), "ARCH must be arm64 or armhf")
}

func TestThePackagesForARMPlayAsThisMachineDoes(t *testing.T) {
	if !*emulated {
		t.Skip(`"make emulated" runs this`)
	}
	s := shell.WithPlugin(t)
	music := s.Run("go", "run", "-C", shell.Root(t), "./internal/testkit/scene", "-seconds=4")
	expect.NoError(t, os.WriteFile(s.Path("music"), []byte(music), 0o644))
	native := system(func(t *testing.T, tool string, arguments ...string) string { return s.For(t).Run(tool, arguments...) })
	var elements []string
	listing := native(t, "gst-inspect-1.0", "soundstage")
	for _, match := range regexp.MustCompile(`(?m)^  ([a-z]+): `).FindAllStringSubmatch(listing, -1) {
		if match[1] != "arraysink" { // it has no output to compare
			elements = append(elements, match[1])
		}
	}
	expect.AtLeast(t, "elements", float64(len(elements)), 5)

	for _, target := range [][3]string{{"arm64", "aarch64-linux-gnu", "qemu-aarch64"}, {"armhf", "arm-linux-gnueabihf", "qemu-arm"}} {
		t.Run(target[0], func(t *testing.T) {
			arm := installForARM(t, s.For(t), target[0], target[1], target[2])
			for _, pipeline := range slices.Concat(elements, variations) {
				t.Run(strings.ReplaceAll(pipeline, "/", " "), func(t *testing.T) {
					expectAlike(t, arm.play(t, s, pipeline), native.play(t, s, pipeline))
					if slices.Contains(elements, pipeline) {
						times := arm.times(t, pipeline)
						expect.Contains(t, times, "pts: 111:06:40.000000000")
						expect.Equal(t, "buffers", times, native.times(t, pipeline))
						expect.Equal(t, "properties", arm.properties(t, pipeline), native.properties(t, pipeline))
					}
				})
			}
		})
	}
}

// expectAlike is lenient with the whole, as the last bit can turn a choice that is all but a tie for a moment.
func expectAlike(t *testing.T, got, want signal.Audio) {
	if got.Frames() != want.Frames() || want.Power() < 1e-6 {
		t.Fatalf("%d samples, want %d that are not silent", got.Frames(), want.Frames())
	}
	difference := func(got, want signal.Audio) float64 { return signal.DB(got.Plus(-1, want).Power() / want.Power()) }
	const parts = 100
	var differences []float64
	for i := range parts {
		first, end := i*want.Frames()/parts, (i+1)*want.Frames()/parts
		differences = append(differences, difference(got.Cut(first, end), want.Cut(first, end)))
	}
	slices.Sort(differences)
	t.Logf("differs by %.0f dB, and by %.0f dB in the median part", difference(got, want), differences[parts/2])
	expect.AtMost(t, "difference, dB", difference(got, want), -20)
	expect.AtMost(t, "median difference, dB", differences[parts/2], -70)
}
