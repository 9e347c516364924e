// Package manual keeps the generated parts of the manual current.
package manual

import (
	"os"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// ExpectSection checks the generated part of a page that has a title, or with update rewrites it.
func ExpectSection(t *testing.T, path, title, want string, update bool) {
	t.Helper()
	start, end := "<!-- "+title+": written by make generate -->\n", "<!-- end -->"
	page, err := os.ReadFile(path)
	expect.NoError(t, err)
	before, rest, _ := strings.Cut(string(page), start)
	section, after, found := strings.Cut(rest, end)
	switch {
	case !found:
		t.Errorf("%s has no place for the %s", path, title)
	case update:
		expect.NoError(t, os.WriteFile(path, []byte(before+start+want+end+after), 0o644))
	case section != want:
		t.Errorf("the %s in %s are out of date: run make generate", title, path)
	}
}
