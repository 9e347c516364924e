package element

import (
	"fmt"
	"strings"

	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Table describes the properties in Markdown, for the manual.
func (e *Element[S]) Table() string {
	var table strings.Builder
	table.WriteString("| Property | Default | Values | Meaning |\n| --- | --- | --- | --- |\n")
	addRow := func(name, initial string, s setting.Setting) {
		fmt.Fprintf(&table, "| `%s` | %s | %s | %s |\n", name, initial, valuesCell(s), s.Description)
	}
	settings := setting.Of[S]()
	for _, s := range settings.Settings {
		addRow(s.Name, defaultCell(s), s)
	}
	if len(settings.Children) > 0 {
		for _, s := range settings.Children[0].Settings {
			addRow(settings.ChildName+"N::"+s.Name, defaultCell(s), s)
		}
	}
	for _, result := range e.Results {
		addRow(result.spec.Name, "read-only", result.spec)
	}
	return table.String()
}

func defaultCell(s setting.Setting) string {
	switch s.Kind {
	case setting.Text:
		return ""
	case setting.Enum:
		return "`" + s.Format(s.Default) + "`"
	default:
		return s.Format(s.Default)
	}
}

func valuesCell(s setting.Setting) string {
	var values string
	switch s.Kind {
	case setting.Text:
		values = "text"
	case setting.Boolean:
		values = "true, false"
	case setting.Enum:
		var choices []string
		for _, c := range s.Choices {
			choices = append(choices, fmt.Sprintf("`%s`: %s", c.Nick, c.Description))
		}
		values = strings.Join(choices, "<br>")
	default:
		values = s.Range()
	}
	if s.Controllable {
		values += ", controllable"
	}
	return values
}
