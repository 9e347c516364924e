package preset

// builtIn has the presets that need no file, by element and name. Those of one element
// state the same settings, even at their defaults, so that loading one undoes another.
var builtIn = map[string]map[string]content{
	"upmix": {
		"music": {
			values: Values{
				"center-spread": "0.7", "dialogue-lock": "false", "surround-gain": "0", "dialogue-gain": "0", "night-mode": "0",
			},
			meta: Values{Comment: "A wide front, with part of the lead in the centre"},
		},
		"film": {
			values: Values{
				"center-spread": "0.65", "dialogue-lock": "true", "surround-gain": "-3", "dialogue-gain": "0", "night-mode": "0",
			},
			meta: Values{Comment: "Speech in the centre, and music and effects across the front"},
		},
		"night": {
			values: Values{
				"center-spread": "0.65", "dialogue-lock": "true", "surround-gain": "-3", "dialogue-gain": "3", "night-mode": "0.7",
				"multichannel": "remix", // or a film in surround would pass as loud as it is
			},
			meta: Values{Comment: "As film, with speech raised and loud scenes brought down"},
		},
	},
}
