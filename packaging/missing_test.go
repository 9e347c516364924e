package packaging_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/shell"
)

// withoutLibraries returns a shell whose pkg-config knows every library of this machine but the given ones.
func withoutLibraries(t *testing.T, absent ...string) *shell.Shell {
	s := shell.New(t)
	expect.NoError(t, os.Mkdir(s.Path("pkgconfig"), 0o700))
	searchPath := strings.TrimSpace(s.Run("pkg-config", "--variable=pc_path", "pkg-config"))
	for _, folder := range filepath.SplitList(searchPath) {
		descriptions, err := filepath.Glob(filepath.Join(folder, "*.pc"))
		expect.NoError(t, err)
		if len(descriptions) > 0 {
			s.Run("cp", append(descriptions, "pkgconfig")...)
		}
	}
	for _, library := range absent {
		expect.NoError(t, os.Remove(s.Path("pkgconfig/"+library+".pc")))
	}
	return s.With("PKG_CONFIG_LIBDIR="+s.Path("pkgconfig"), "PKG_CONFIG_PATH=")
}

func TestWithoutTheCommandsLibrariesTheRestIsInstalled(t *testing.T) {
	s := withoutLibraries(t, "libavformat", "taglib")
	s.Make("build/libgstsoundstage.so")
	s.Make("build/soundstage-ladspa.so")
	s.Make("build/wfsplot")

	output, err := s.Command("make", "-C", shell.Root(t), "install", "DESTDIR="+s.Path("stage")).CombinedOutput()
	expect.NoError(t, err)
	expect.Contains(t, string(output), "Left out: the soundstage command. Missing: libavformat taglib.")
	installed := files(s, "stage")
	expect.Contains(t, installed, "libgstsoundstage.so", "soundstage-ladspa.so", "bin/wfsplot")
	expect.Equal(t, "the command is installed", strings.Contains(installed, "bin/soundstage"), false)
	expect.Equal(t, "its unit is installed", strings.Contains(installed, ".service"), false)

	expect.Contains(t, s.Fail("make", "-C", shell.Root(t), "--always-make", "build/soundstage"), "Missing: libavformat taglib.")
}

func TestWithoutAptTheSetUpNamesWhatIsMissing(t *testing.T) {
	s := withoutLibraries(t, "libavformat", "flac")
	expect.NoError(t, os.Mkdir(s.Path("bin"), 0o700))
	for _, program := range strings.Fields("bash dirname sort go gcc g++ pkg-config gst-launch-1.0") {
		path, err := exec.LookPath(program)
		expect.NoError(t, err)
		expect.NoError(t, os.Symlink(path, s.Path("bin/"+program)))
	}
	s = s.With("PATH=" + s.Path("bin"))
	setup := filepath.Join(shell.Root(t), "scripts/setup.sh")

	s.Run(setup, "plugin")
	_, missing, _ := strings.Cut(s.Fail(setup, "build"), "\n")
	expect.Equal(t, "what is missing", missing, "  flac\n  libavformat\n")
}
