package effect

import (
	"errors"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
)

// Followers has the settings of the elements that may follow a job's own. One whose settings are nil is left out.
type Followers struct{ Leveller, Soundbar, Headphones Settings }

// FollowersIn picks them from the settings of a job's elements, by name.
func FollowersIn(all map[string]Settings) Followers {
	return Followers{all[Leveller.Name], all[Soundbar.Name], all[Headphones.Name]}
}

// Parts describes those that are there, in the order of the sound.
func (f Followers) Parts() (parts []graph.Part) {
	for _, follower := range []struct {
		Element
		settings Settings
	}{{Leveller, f.Leveller}, {Soundbar, f.Soundbar}, {Headphones, f.Headphones}} {
		if follower.settings != nil {
			parts = append(parts, follower.Part(follower.settings))
		}
	}
	return parts
}

// SimulateLoudspeakers says that the job's own element feeds none that are real, so that any layout will do.
func (f Followers) SimulateLoudspeakers() bool { return f.Soundbar != nil || f.Headphones != nil }

// Check returns an error if they do not go together, or after an element with some settings.
func (f Followers) Check(e Element, settings Settings) error {
	switch {
	case f.Soundbar == nil:
		return nil
	case f.Headphones != nil:
		return errors.New("the sound is rendered either for a soundbar or for headphones")
	case e.Unpositioned(settings, Followers{}):
		return errors.New("a soundbar plays a layout, and not loudspeakers at angles or in an array")
	}
	return nil
}
