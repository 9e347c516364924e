package elements

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

var update = flag.Bool("update", false, "rewrite the property tables in docs/")

func TestTheManualHasTheCurrentPropertyTables(t *testing.T) {
	for _, e := range []struct{ page, name, table string }{
		{"upmix", upmixElement.Name, upmixElement.Table()},
		{"widening", cancelElement.Name, cancelElement.Table()},
		{"widening", widenElement.Name, widenElement.Table()},
		{"wfs", wfsElement.Name, wfsElement.Table()},
		{"headphones", headphonesElement.Name, headphonesElement.Table()},
	} {
		path, start, end := "../docs/"+e.page+".md", "<!-- properties of "+e.name+": written by make generate -->\n", "<!-- end -->"
		page, err := os.ReadFile(path)
		expect.NoError(t, err)
		before, rest, _ := strings.Cut(string(page), start)
		table, after, found := strings.Cut(rest, end)
		switch {
		case !found:
			t.Errorf("%s has no place for the properties of %s", path, e.name)
		case *update:
			expect.NoError(t, os.WriteFile(path, []byte(before+start+e.table+end+after), 0o644))
		case table != e.table:
			t.Errorf("the properties of %s in %s are out of date: run make generate", e.name, path)
		}
	}
}
