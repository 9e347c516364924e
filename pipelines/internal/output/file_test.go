package output

import (
	"io/fs"
	"os"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

func write(path, contents string, force bool) error {
	file, err := Create(path, NewPolicy(force))
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.WriteString(contents); err != nil {
		return err
	}
	return file.Commit()
}

func contents(t *testing.T, path string) string {
	data, err := os.ReadFile(path)
	expect.NoError(t, err)
	return string(data)
}

func TestAReplacedFileKeepsItsModeAndTheLinkToIt(t *testing.T) {
	t.Chdir(t.TempDir())
	expect.NoError(t, os.WriteFile("private", []byte("old"), 0o600))
	expect.NoError(t, os.Symlink("private", "link"))
	expect.NoError(t, write("link", "new", true))
	expect.Equal(t, "contents", contents(t, "private"), "new")
	info, err := os.Stat("private")
	expect.NoError(t, err)
	expect.Equal(t, "mode", info.Mode(), fs.FileMode(0o600))
}

func TestWithoutForceNothingIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	expect.NoError(t, os.Symlink("unplugged/disk", "link"))
	expect.Error(t, write("link", "new", false), "exists")

	late, err := Create("song", NewPolicy(false))
	expect.NoError(t, err)
	defer late.Discard()
	expect.NoError(t, write("song", "first", false))
	expect.Error(t, late.Commit(), "exists")
	expect.Equal(t, "a file that came meanwhile", contents(t, "song"), "first")
}
