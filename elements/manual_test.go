package elements

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/harness"
	"github.com/gst-soundstage/soundstage/internal/testkit/manual"
	"github.com/gst-soundstage/soundstage/internal/testkit/roster"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var update = flag.Bool("update", false, "rewrite the property tables in docs/")

func TestTheManualHasTheCurrentPropertyTables(t *testing.T) {
	for _, e := range all {
		name := e.FactoryName()
		listed := slices.IndexFunc(roster.All, func(r roster.Element) bool { return r.Name == name })
		if listed < 0 {
			t.Fatalf("%s is not in the roster, so no shared test runs on it", name)
		}
		manual.ExpectSection(t, "../docs/"+roster.All[listed].Page+".md", "properties of "+name, e.Table(), *update)
	}
}

func TestTheManualHasTheLatencies(t *testing.T) {
	page, err := os.ReadFile("../docs/streams.md")
	expect.NoError(t, err)
	for _, e := range all {
		least, _ := open(t, e.FactoryName()).play(signal.Noise(2, 100, 1)).Latency()
		want := "None"
		if least > harness.UpstreamLeast {
			want = fmt.Sprintf("%.1f ms", (least-harness.UpstreamLeast).Seconds()*1000)
		}
		_, table, _ := strings.Cut(string(page), "| Latency at 48 kHz |")
		_, rest, _ := strings.Cut(table, "`"+e.FactoryName()+"`")
		row, _, _ := strings.Cut(rest, "\n")
		expect.Contains(t, row, "| "+want)
	}
}

func TestEachNumberHasAPlaceOfItsOwn(t *testing.T) {
	rows := regexp.MustCompile("(?m)^\\| `([\\w-]+)` \\| \\S+ \\| \\S+ to ([\\d.]+)")
	for _, e := range all {
		numbers, defaults := rows.FindAllStringSubmatch(e.Table(), -1), open(t, e.FactoryName())
		expect.AtLeast(t, "numbers of "+e.FactoryName(), float64(len(numbers)), 1)
		for _, changed := range numbers {
			s := open(t, e.FactoryName())
			s.Set(changed[1], changed[2])
			for _, other := range numbers {
				if other[1] != changed[1] {
					expect.Equal(t, other[1]+" after "+changed[1], s.Get(other[1]), defaults.Get(other[1]))
				}
			}
		}
	}
}
