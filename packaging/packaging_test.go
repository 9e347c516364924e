// Package packaging_test installs the project as a new user would: from a clone, outside the checkout.
package packaging_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
)

func files(s *shell.Shell, folder string) string {
	names := strings.Split(strings.TrimSpace(s.Run("find", folder, "-type", "f", "-printf", "%P\n")), "\n")
	return strings.Join(slices.Sorted(slices.Values(names)), "\n")
}

var libraries = []string{"libc6", "libglib2.0-0", "libgstreamer1.0-0", "libgstreamer-plugins-base1.0-0"}

// expectWorking uses an installed copy. The shell must find the plugin.
func expectWorking(t *testing.T, s *shell.Shell, prefix, plugins string) {
	t.Helper()
	s = s.With("GST_REGISTRY=" + filepath.Join(t.TempDir(), "registry"))
	expect.Contains(t, s.Run("gst-inspect-1.0", "soundstage"), plugins+"/libgstsoundstage.so",
		"upmix:", "widen:", "widencancel:", "wfsrender:", "headphones:", "stereorepair:", "leveller:", "soundbar:", "arraysink:")
	const writeTone = "-f audiotestsrc num-buffers=20 ! audio/x-raw,channels=2 ! wavenc ! filesink location=in.wav"
	s.Run("gst-launch-1.0", strings.Fields(writeTone)...)
	s.Run(prefix+"/share/soundstage/upmix-file.sh", "in.wav", "out.flac")
	expect.Contains(t, s.Run("ffprobe", "-v", "error", "-show_streams", "out.flac"), "channels=6")
	expect.Contains(t, s.Run(prefix+"/bin/wfsplot"), "channels: 32")
	expect.Contains(t, s.Run(prefix+"/bin/soundstage", "--version"), "soundstage ")
}

func TestInstallingFromAClone(t *testing.T) {
	s, root := shell.New(t), shell.Root(t)
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		t.Skip("this is no git checkout")
	}
	s.Run("git", "clone", "--quiet", "file://"+root, "clone")
	system := strings.TrimSpace(s.Run("pkg-config", "--variable=pluginsdir", "gstreamer-1.0"))

	t.Run("DESTDIR", func(t *testing.T) {
		s := s.For(t)
		stage := s.Path("a stage")
		s.Run("make", "-C", "clone", "install", "DESTDIR="+stage)
		expectWorking(t, s.With("GST_PLUGIN_PATH="+stage+system), stage+"/usr/local", stage+system)
		s.Run("make", "-C", "clone", "uninstall", "DESTDIR="+stage)
		expect.Equal(t, "files left", files(s, stage), "")
	})
	t.Run("PREFIX", func(t *testing.T) {
		s := s.For(t)
		prefix := s.Path("opt")
		s.Run("make", "-C", "clone", "install", "PREFIX="+prefix)
		expectWorking(t, s.With("GST_PLUGIN_PATH="+prefix+"/lib/gstreamer-1.0"), prefix, prefix+"/lib/gstreamer-1.0")
		s.Run("make", "-C", "clone", "uninstall", "PREFIX="+prefix)
		expect.Equal(t, "files left", files(s, prefix), "")
	})
	t.Run("user", func(t *testing.T) {
		s := s.For(t)
		home := s.Path("home")
		user := s.With("HOME="+home, "XDG_DATA_HOME=")
		user.Run("make", "-C", "clone", "install-user")
		expectWorking(t, user, home+"/.local", home+"/.local/share/gstreamer-1.0/plugins")
		user.Run("make", "-C", "clone", "uninstall-user")
		expect.Equal(t, "files left", files(s, home+"/.local"), "")
	})
	t.Run("deb", func(t *testing.T) {
		s := s.For(t)
		s.Run("make", "-C", "clone", "deb")
		packages, err := filepath.Glob(s.Path("clone/dist/*.deb"))
		expect.NoError(t, err)
		expect.Contains(t, s.Run("dpkg-deb", "--field", packages[0], "Depends"), append(libraries, "gstreamer1.0-plugins-good")...)
		unpacked := s.Path("unpacked")
		s.Run("dpkg-deb", "--extract", packages[0], unpacked)
		expect.Contains(t, files(s, unpacked), "copyright", "docs/upmix.md",
			"usr/share/man/man1/soundstage.1.gz", "usr/lib/systemd/user/soundstage-sink.service")
		const upmixTone = "-f lavfi -i sine=d=0.1 -af aformat=cl=stereo,ladspa=soundstage-ladspa:upmix51 -f null -"
		s.With("LADSPA_PATH="+unpacked+"/usr/lib/ladspa").Run("ffmpeg", strings.Fields(upmixTone)...)
		expectWorking(t, s.With("GST_PLUGIN_PATH="+unpacked+system), unpacked+"/usr", unpacked+system)
	})
}
