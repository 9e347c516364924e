// Package preset keeps named settings of the elements, in GStreamer's own files and folders.
// A preset changes only the settings that it names, so several can be combined.
package preset

import (
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
)

// Values are settings by name, as text. A child's is "child::name".
type Values = map[string]string

// Comment is the tag under which GStreamer keeps a preset's description.
const Comment = "comment"

// metaPrefix starts the keys of a preset's tags.
const metaPrefix = "_meta/"

// ErrUnknown is the cause where no preset has the name.
var ErrUnknown = errors.New("there is no such preset")

// ErrNotSaved is the cause where a preset exists, but not in the user's own file.
var ErrNotSaved = errors.New("it is built in or installed, and only saved presets can be changed")

// content is one preset.
type content struct{ values, meta Values }

// Unknown returns an ErrUnknown that lists the presets that exist.
func Unknown(name string, known []string) error {
	if len(known) == 0 {
		return fmt.Errorf("%q: %w, and none has been saved", name, ErrUnknown)
	}
	return fmt.Errorf("%q: %w; choose from %s", name, ErrUnknown, strings.Join(known, ", "))
}

// hidden reports whether a group is no preset, by GStreamer's rule.
func hidden(group string) bool { return strings.HasPrefix(group, "_") }

// Names lists the presets of an element in the catalog, sorted.
func Names(element string) ([]string, error) {
	names := slices.Collect(maps.Keys(builtIn[element]))
	for _, path := range paths(element) {
		file, err := open(path)
		if err != nil {
			return nil, err
		}
		names = append(names, slices.DeleteFunc(file.groups(), hidden)...)
		file.close()
	}
	slices.Sort(names)
	return slices.Compact(names), nil
}

// Load returns the settings of a preset. They are in range, but the files that they name have not been read.
func Load(element, name string) (Values, error) {
	found, err := find(element, name)
	return found.values, err
}

// Meta returns a tag of a preset, such as its Comment, or "" if it has none.
func Meta(element, name, tag string) (string, error) {
	found, err := find(element, name)
	return found.meta[tag], err
}

// find takes a preset from the first file that has it, or else from those built in.
func find(element, name string) (content, error) {
	for _, path := range paths(element) {
		found, err := readFrom(path, element, name)
		if !errors.Is(err, ErrUnknown) {
			return found, err
		}
	}
	if found, ok := builtIn[element][name]; ok {
		return content{maps.Clone(found.values), maps.Clone(found.meta)}, nil
	}
	known, _ := Names(element) // the files have just been read
	return content{}, Unknown(name, known)
}

func readFrom(path, element, name string) (content, error) {
	file, err := open(path)
	if err != nil {
		return content{}, err
	}
	defer file.close()
	if hidden(name) || !file.has(name) {
		return content{}, ErrUnknown
	}
	found, err := file.content(name)
	if err == nil {
		found.values, err = checked(element, found.values, filepath.Dir(path))
	}
	if err != nil {
		return content{}, fmt.Errorf("%s: preset %q: %w", path, name, err)
	}
	return found, nil
}

func (k *keyFile) content(name string) (content, error) {
	entries, err := k.entries(name)
	found := content{Values{}, Values{}}
	for key, value := range entries {
		if tag, ok := strings.CutPrefix(key, metaPrefix); ok {
			found.meta[tag] = value
		} else {
			found.values[key] = unquoted(strings.TrimSpace(value))
		}
	}
	return found, err
}

// unquoted drops the quotes that a value needs on a command line. No setting's own text has any around it.
func unquoted(value string) string {
	if len(value) >= 2 && strings.HasPrefix(value, `"`) && strings.HasSuffix(value, `"`) {
		return value[1 : len(value)-1]
	}
	return value
}

func (k *keyFile) setContent(name string, c content) {
	k.removeGroup(name)
	k.addGroup(name)
	for _, tag := range slices.Sorted(maps.Keys(c.meta)) {
		k.set(name, metaPrefix+tag, c.meta[tag])
	}
	for _, key := range setting.InOrder(c.values) {
		k.set(name, key, c.values[key])
	}
}

// checked returns the values in their usual spelling, with each file's path made absolute from a folder.
func checked(element string, values Values, folder string) (Values, error) {
	table, usual := catalog.Lookup(element), Values{}
	for _, name := range setting.InOrder(values) {
		s, err := table.Lookup(name)
		if err != nil {
			return nil, err
		}
		usual[strings.ReplaceAll(name, "_", "-")], err = checkedValue(s, values[name], folder)
		if err != nil {
			return nil, err
		}
	}
	return usual, nil
}

func checkedValue(s *setting.Setting, text, folder string) (string, error) {
	switch {
	case !utf8.ValidString(text):
		return "", setting.Errorf(s.Name, "%q is not UTF-8, which a preset must be", text)
	case s.File && (text == "" || filepath.IsAbs(text)):
		return text, nil
	case s.File:
		return filepath.Abs(filepath.Join(folder, text))
	}
	value, err := s.Read(text)
	if err != nil || s.Kind == setting.Text {
		return text, err
	}
	return s.Format(value.(float64)), nil
}

// Differences returns the values that a preset must hold: those that are not the element's
// defaults, and those for which a job has another default. Settings of messages are left out.
func Differences(element string, values, jobDefaults Values) Values {
	table, differences := catalog.Lookup(element), maps.Clone(values)
	maps.DeleteFunc(differences, func(name, text string) bool {
		s, err := table.Lookup(name)
		switch {
		case err != nil:
			return false // for Save to refuse
		case s.Group == setting.Messages:
			return true
		case jobDefaults[name] != "":
			return false
		case s.Kind == setting.Text:
			return text == ""
		}
		value, _ := s.Read(text) // nil, after an error, is no default
		// Setting one with a hook has an effect at any value, as source0::x=0 places that source.
		return value == s.Default && s.AfterSet == nil
	})
	return differences
}

// namePattern keeps a name fit for a key file, a command line and a URL's path.
var namePattern = regexp.MustCompile(`^[\pL\pN]([\pL\pM\pN ._+-]{0,62}[\pL\pM\pN+])?$`)

// CheckName refuses a name under which nothing can be saved.
func CheckName(name string) error {
	if namePattern.MatchString(name) {
		return nil
	}
	return fmt.Errorf("%q is no name for a preset: use up to 64 letters and digits, with spaces or any of ._+- between them", name)
}

// Save stores values as a preset of the user's. It takes the place of any other with that name.
func Save(element, name string, values Values) error {
	if err := CheckName(name); err != nil {
		return err
	}
	values, err := checked(element, values, ".")
	if err != nil {
		return err
	}
	return edit(element, func(file *keyFile) error {
		saved := content{values: values}
		if file.has(name) {
			old, _ := file.content(name) // a preset that cannot be read loses its tags
			saved.meta = old.meta
		}
		file.setContent(name, saved)
		return nil
	})
}

// editSaved changes the user's file if that has the preset.
func editSaved(element, name string, change func(*keyFile) error) error {
	return edit(element, func(file *keyFile) error {
		if file.has(name) && !hidden(name) {
			return change(file)
		}
		if _, err := find(element, name); err != nil {
			return err
		}
		return fmt.Errorf("%q: %w", name, ErrNotSaved)
	})
}

// Delete removes a preset of the user's. One that it took the place of is then seen again.
func Delete(element, name string) error {
	return editSaved(element, name, func(file *keyFile) error {
		file.removeGroup(name)
		return nil
	})
}

// Rename gives a preset of the user's another name, in place of any that has it.
func Rename(element, name, newName string) error {
	if err := CheckName(newName); err != nil {
		return err
	}
	return editSaved(element, name, func(file *keyFile) error {
		found, err := file.content(name)
		file.removeGroup(name)
		file.setContent(newName, found)
		return err
	})
}

// SetMeta sets a tag on a preset of the user's, or removes it if the value is empty.
func SetMeta(element, name, tag, value string) error {
	if CheckName(tag) != nil || !utf8.ValidString(value) {
		return fmt.Errorf("%q=%q is no tag for a preset", tag, value)
	}
	return editSaved(element, name, func(file *keyFile) error {
		found, err := file.content(name)
		found.meta[tag] = value
		if value == "" {
			delete(found.meta, tag)
		}
		file.setContent(name, found)
		return err
	})
}
