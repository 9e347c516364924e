package preset

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// useFolders gives a test a user's folder and an installed one, and returns the files of upmix in them.
func useFolders(t *testing.T) (users, installed string) {
	folders, before := []string{t.TempDir(), t.TempDir()}, searchPath
	searchPath = func() []string { return folders }
	t.Cleanup(func() { searchPath = before })
	return filepath.Join(folders[0], "GstUpmix.prs"), filepath.Join(folders[1], "GstUpmix.prs")
}

func write(t *testing.T, path, text string) {
	t.Helper()
	expect.NoError(t, os.WriteFile(path, []byte(text), 0o600))
}

func loaded(t *testing.T, element, name string) string {
	t.Helper()
	values, err := Load(element, name)
	expect.NoError(t, err)
	return fmt.Sprint(values)
}

func names(t *testing.T) string {
	t.Helper()
	list, err := Names("upmix")
	expect.NoError(t, err)
	return strings.Join(list, ",")
}

func TestBuiltInPresetsAreValidAndUndoEachOther(t *testing.T) {
	for element, presets := range builtIn {
		for name, p := range presets {
			usual, err := checked(element, p.values, "")
			expect.NoError(t, err)
			expect.Equal(t, name, fmt.Sprint(usual), fmt.Sprint(p.values))
			for otherName, other := range presets {
				for key := range other.values {
					expect.Equal(t, name+" undoes "+key+" of "+otherName, p.values[key] != "" || key == "multichannel", true)
				}
			}
		}
	}
}

func TestAPresetIsSavedRenamedAndDeleted(t *testing.T) {
	users, _ := useFolders(t)
	write(t, users, "# measured in May\n[hall]\nlfe-gain=2\n")
	expect.NoError(t, Save("upmix", "den", Values{"phase": "0.9", "layout": "7.1"}))
	expect.NoError(t, SetMeta("upmix", "den", Comment, "two\nlines"))
	expect.NoError(t, Save("upmix", "den", Values{"speaker_gains": "0,-3", "rear-delay": "2e1", "limiter": "no"}))
	expect.NoError(t, Rename("upmix", "den", "Küche 2"))
	expect.NoError(t, Save("upmix", "plain", nil))
	expect.Equal(t, "names", names(t), "Küche 2,film,hall,music,night,plain")
	expect.Equal(t, "values", loaded(t, "upmix", "Küche 2"), "map[limiter:false rear-delay:20 speaker-gains:0,-3]")
	expect.Equal(t, "a preset of defaults", loaded(t, "upmix", "plain"), "map[]")
	comment, err := Meta("upmix", "Küche 2", Comment)
	expect.NoError(t, err)
	expect.Equal(t, "comment", comment, "two\nlines")

	expect.NoError(t, Delete("upmix", "Küche 2"))
	_, err = Load("upmix", "Küche 2")
	expect.Equal(t, "it is unknown", errors.Is(err, ErrUnknown), true)
	expect.Error(t, err, `"Küche 2": there is no such preset; choose from film, hall, music, night, plain`)
	text, err := os.ReadFile(users)
	expect.NoError(t, err)
	expect.Contains(t, string(text), "# measured in May\n")
}

func TestTheUsersPresetHidesAnInstalledOneAndThatABuiltInOne(t *testing.T) {
	_, installed := useFolders(t)
	write(t, installed, "[music]\nlfe-gain=1\n")
	expect.NoError(t, Save("upmix", "music", Values{"lfe-gain": "2"}))
	expect.Equal(t, "the user's", loaded(t, "upmix", "music"), "map[lfe-gain:2]")
	expect.NoError(t, Delete("upmix", "music"))
	expect.Equal(t, "the installed one", loaded(t, "upmix", "music"), "map[lfe-gain:1]")
	expect.Error(t, Delete("upmix", "music"), "only saved presets")
	expect.Error(t, Delete("upmix", header), "no such preset")
}

func TestFilesAreFoundFromAnyFolder(t *testing.T) {
	users, _ := useFolders(t)
	here, beside := t.TempDir(), filepath.Dir(users)
	t.Chdir(here)
	write(t, filepath.Join(beside, "GstWfsRender.prs"), "[typed]\narray=rooms/a.asd\n")
	expect.NoError(t, Save("wfsrender", "saved", Values{"array": `b\;.asd`}))
	t.Chdir("/")
	expect.Equal(t, "saved", loaded(t, "wfsrender", "saved"), "map[array:"+here+`/b\;.asd]`)
	expect.Equal(t, "typed", loaded(t, "wfsrender", "typed"), "map[array:"+beside+"/rooms/a.asd]")
}

func TestAFileAsPeopleSaveItGivesTheSame(t *testing.T) {
	users, _ := useFolders(t)
	const clean = "[den]\nrear-delay=20\nspeaker-gains=0,-3\n"
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	expect.NoError(t, err)
	for _, text := range []string{
		"\ufeff" + clean, wide, strings.ReplaceAll(clean, "\n", "\r\n"), strings.Replace(clean, "0,-3", `"0,-3"`, 1),
		"\n# mine\n[den] \n  rear_delay = 20.0 \n\nspeaker-gains\t=0,-3 ",
	} {
		write(t, users, text)
		expect.Equal(t, fmt.Sprintf("%q", text), loaded(t, "upmix", "den"), "map[rear-delay:20 speaker-gains:0,-3]")
	}
}

func TestADamagedFileIsNamedAndKept(t *testing.T) {
	users, _ := useFolders(t)
	for text, want := range map[string]string{
		"rear-delay=20\n":                 "does not start with a group",
		"[den]\nrear-delay 20\n":          "rear-delay 20",
		"[den]\nrear-delay=2\x000\n":      "not text",
		"[den]\nrear-delay=200\n":         `preset "den": rear-delay: "200" is not a number from 0 to 100`,
		"[den]\nrear-dealy=20\n":          `upmix has no setting "rear-dealy"`,
		"[den]\nspeaker-gains=0;-3\n":     "speaker-gains: entry 1",
		"[den]\nspeaker-gains=\xff\xfd\n": "UTF-8",
	} {
		write(t, users, text)
		_, err := Load("upmix", "den")
		expect.Error(t, err, users+": ")
		expect.Error(t, err, want)
	}
	const damaged = "[den\nrear-delay=20\n"
	write(t, users, damaged)
	expect.Error(t, Save("upmix", "other", nil), users)
	text, err := os.ReadFile(users)
	expect.NoError(t, err)
	expect.Equal(t, "the file", string(text), damaged)
}

func TestWhatAFileCannotHoldIsRefused(t *testing.T) {
	useFolders(t)
	for _, name := range []string{"", header, "a]\n[b", " a", "-a", "../a", "\xff", strings.Repeat("a", 65)} {
		expect.Error(t, Save("upmix", name, nil), "is no name for a preset")
	}
	expect.Error(t, Save("upmix", "a", Values{"phase": "7"}), "phase")
	expect.Error(t, Save("wfsrender", "a", Values{"array": "/\xff"}), "not UTF-8")
	expect.Equal(t, "names", names(t), "film,music,night")
}

func TestOnlyDifferencesAreKept(t *testing.T) {
	values := Values{"rear-delay": "12.0", "phase": "0.7", "speaker-gains": "", "limiter": "yes", "multichannel": "pass", "bass": "copy"}
	expect.Equal(t, "upmix", fmt.Sprint(Differences("upmix", values, Values{"multichannel": "remix"})), "map[multichannel:pass phase:0.7]")
	values = Values{"source0::x": "0", "source0::gain": "0", "post-messages": "true"}
	expect.Equal(t, "wfsrender", fmt.Sprint(Differences("wfsrender", values, nil)), "map[source0::x:0]")
}

func TestSavesAtTheSameTimeLoseNothing(t *testing.T) {
	useFolders(t)
	var savers sync.WaitGroup
	for i := range 8 {
		savers.Add(1)
		go func() {
			defer savers.Done()
			expect.Equal(t, "error", Save("upmix", fmt.Sprint(i), nil), nil)
		}()
	}
	savers.Wait()
	expect.Equal(t, "names", names(t), "0,1,2,3,4,5,6,7,film,music,night")
}

// Whatever loads must be saved again as it is.
func FuzzLoad(f *testing.F) {
	f.Add([]byte("[den]\nlayout=5.1\nspeaker-gains=0, -3\n_meta/comment=a\\sb\n"))
	f.Add([]byte("\xff\xfe[\x00d\x00e\x00n\x00]\x00"))
	f.Fuzz(func(t *testing.T, text []byte) {
		users, _ := useFolders(t)
		write(t, users, string(text))
		values, err := Load("upmix", "den")
		if err != nil {
			return
		}
		expect.NoError(t, Save("upmix", "copy", values))
		expect.Equal(t, "the copy", loaded(t, "upmix", "copy"), fmt.Sprint(values))
	})
}
