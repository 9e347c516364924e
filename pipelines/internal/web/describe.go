package web

import (
	"net/http"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// elementInfo is what the page makes an element's controls from.
type elementInfo struct {
	Name     string        `json:"name"`
	Settings []settingInfo `json:"settings"`
	// ChildSettings are those that each source has.
	ChildSettings []settingInfo `json:"childSettings"`
	Presets       []string      `json:"presets"`
	// PresetError is why the presets could not be listed.
	PresetError string `json:"presetError,omitempty"`
}

type settingInfo struct {
	Name        string            `json:"name"`
	Description string            `json:"description"`
	Kind        string            `json:"kind"`
	Group       setting.Group     `json:"group"`
	Unit        string            `json:"unit"`
	Min         float64           `json:"min"`
	Max         float64           `json:"max"`
	Default     any               `json:"default"`
	Choices     []string          `json:"choices,omitempty"`
	Meanings    map[string]string `json:"meanings,omitempty"`
	// Glides says that it can follow a slider without a gap or a click.
	Glides bool `json:"glides"`
}

var kindNames = map[setting.Kind]string{
	setting.Number: "number", setting.Integer: "integer", setting.Duration: "integer",
	setting.Boolean: "boolean", setting.Enum: "choice", setting.Text: "text",
}

// isOffered leaves out the files, whose names are nobody else's business, and the bus messages, which a job does not read.
func isOffered(row *setting.Setting) bool { return !row.File && row.Group != setting.Messages }

// typed is the value of any setting but a text, as JSON has it.
func typed(row *setting.Setting, number float64) any {
	switch row.Kind {
	case setting.Boolean:
		return number != 0
	case setting.Enum:
		return row.Format(number)
	default:
		return number
	}
}

func defaultOf(row *setting.Setting) any {
	if row.Kind == setting.Text {
		return ""
	}
	return typed(row, row.Default)
}

func (j Job) describe(*http.Request) (any, error) {
	var elements []elementInfo
	for _, name := range j.Remote.Elements() {
		table := catalog.Lookup(name)
		info := elementInfo{Name: name, Settings: describeSettings(table.Settings)}
		if len(table.Children) > 0 {
			info.ChildSettings = describeSettings(table.Children[0].Settings)
		}
		var err error
		info.Presets, err = preset.Names(name)
		if err != nil {
			info.PresetError = err.Error()
		}
		elements = append(elements, info)
	}
	return elements, nil
}

func describeSettings(rows []setting.Setting) (infos []settingInfo) {
	for i := range rows {
		row := &rows[i]
		if !isOffered(row) {
			continue
		}
		info := settingInfo{
			Name: row.Name, Description: row.Description, Kind: kindNames[row.Kind], Group: row.Group, Unit: row.Unit,
			Min: row.Min, Max: row.Max, Default: defaultOf(row), Glides: row.Controllable, Meanings: map[string]string{},
		}
		for _, choice := range row.Choices {
			info.Choices = append(info.Choices, choice.Nick)
			info.Meanings[choice.Nick] = choice.Description
		}
		infos = append(infos, info)
	}
	return infos
}
