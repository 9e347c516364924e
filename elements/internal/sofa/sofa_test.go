package sofa

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

const kemar = "/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa"

func TestAMissingLibraryIsNamed(t *testing.T) {
	defer func(name string) { libraryName = name }(libraryName)
	libraryName = "libmysofa.so.absent"
	_, err := Load(kemar)
	expect.Error(t, err, kemar, "needs libmysofa", libraryName)
}

func TestABadFileIsNamedWithItsFault(t *testing.T) {
	whole, err := os.ReadFile(kemar)
	expect.NoError(t, err)
	t.Chdir(t.TempDir())
	expect.NoError(t, syscall.Mkfifo("pipe", 0o600))
	faults := map[string]string{"absent": "no such file", ".": "not a regular file", "pipe": "not a regular file", "huge": "256 MiB"}
	files := map[string][]byte{"empty": nil, "-": []byte("<asdf/>\n"), "huge": nil}
	for _, size := range []int{8, 100, 3000, 30000, len(whole) / 2} {
		files[fmt.Sprint("cut at ", size)] = whole[:size]
	}
	for name, data := range files {
		expect.NoError(t, os.WriteFile(name, data, 0o600))
		if faults[name] == "" {
			faults[name] = "SOFA file"
		}
	}
	expect.NoError(t, os.Truncate("huge", largestFile+1))
	for name, fault := range faults {
		_, err := Load(name)
		expect.Error(t, err, name+": ", fault)
	}
}

func TestAnyFileNameWorks(t *testing.T) {
	path := filepath.Join(t.TempDir(), `-"Kopf" %s ä.sofa`)
	expect.NoError(t, os.Symlink(kemar, path))
	head, err := Load(path)
	expect.NoError(t, err)
	expect.Equal(t, "a head came", head != nil, true)
}

func TestArraysThatDisagreeAreRefused(t *testing.T) {
	_, err := newHead(4, []float32{48000}, []float32{1, 0, 0}, make([]float32, 7), nil)
	expect.Error(t, err, "do not agree")
	_, err = newHead(1, []float32{48000}, []float32{1, 0, 0, 0, 1, 0}, []float32{1, 1, 1, 1}, []float32{0, 0, 0, 480})
	expect.Error(t, err, "measurement 2 has the ears 10 ms apart")
}
