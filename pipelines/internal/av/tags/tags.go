// Package tags holds a file's tags and pictures under one set of names, whatever file they came from. It is pure Go.
package tags

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// Tag is one value under the name that Vorbis comments and TagLib have for it.
type Tag struct{ Name, Value string }

// List keeps the order of its tags. A name may have several values.
type List []Tag

// Add takes a tag under any format's name. It passes over what is there already, and what only describes the old encoding.
func (l *List) Add(name, value string) {
	name = canonicalName(toUTF8(name))
	value = toUTF8(value)
	if number, total, found := strings.Cut(value, "/"); found && totals[name] != "" {
		l.Add(name, number)
		l.Add(totals[name], total)
		return
	}
	if name != "" && value != "" && !ofEncoding.MatchString(name) && !slices.Contains(*l, Tag{name, value}) {
		*l = append(*l, Tag{name, value})
	}
}

// toUTF8 reads text that is not UTF-8 as Windows-1252.
func toUTF8(text string) string {
	if !utf8.ValidString(text) {
		text, _ = charmap.Windows1252.NewDecoder().String(text) // every byte has a meaning
	}
	return text
}

func (l List) index(name string) int {
	return slices.IndexFunc(l, func(t Tag) bool { return t.Name == name })
}

// Get returns the first value of a tag, or "".
func (l List) Get(name string) string {
	if i := l.index(name); i >= 0 {
		return l[i].Value
	}
	return ""
}

// Set replaces the first value of a tag, or adds one.
func (l *List) Set(name, value string) {
	if i := l.index(name); i >= 0 {
		(*l)[i].Value = toUTF8(value)
	} else {
		l.Add(name, value)
	}
}

// Without returns a copy that lacks all values of some tags.
func (l List) Without(names ...string) List {
	return slices.DeleteFunc(slices.Clone(l), func(t Tag) bool { return slices.Contains(names, t.Name) })
}

// Only returns a copy with no other tags than these.
func (l List) Only(names ...string) List {
	return slices.DeleteFunc(slices.Clone(l), func(t Tag) bool { return !slices.Contains(names, t.Name) })
}

// WithoutGains returns a copy that lacks ReplayGain and its kin.
func (l List) WithoutGains() List {
	return slices.DeleteFunc(slices.Clone(l), func(t Tag) bool { return ofGain.MatchString(t.Name) })
}

// Merge adds what another reading of the same file has found. That may have its own name for a tag, and join its values.
func (l List) Merge(other List) List {
	all := slices.Clone(l)
	known := slices.Concat(l, l.Joined(";"))
	for _, t := range other {
		isRenamed := func(own Tag) bool { return own.Value == t.Value && other.Get(own.Name) == "" }
		if l.Get(t.Name) == "" && !slices.ContainsFunc(known, isRenamed) {
			all = append(all, t)
		}
	}
	return all
}

// WithTotals has "7/12" for a number and its total, as all but Vorbis comments want.
func (l List) WithTotals() (all List) {
	for _, t := range l {
		number := strings.Replace(t.Name, "TOTAL", "NUMBER", 1)
		isJoinedTotal := totals[number] == t.Name && l.Get(number) != ""
		if total := l.Get(totals[t.Name]); total != "" {
			all = append(all, Tag{t.Name, t.Value + "/" + total})
		} else if !isJoinedTotal {
			all = append(all, t)
		}
	}
	return all
}

// Joined has one value for each name.
func (l List) Joined(separator string) (all List) {
	for _, t := range l {
		if i := all.index(t.Name); i >= 0 {
			all[i].Value += separator + t.Value
		} else {
			all = append(all, t)
		}
	}
	return all
}

// MissingIn names the tags that a file has lost, given those that were read back from it.
func (l List) MissingIn(written List) (names []string) {
	numbered := written.WithTotals().Joined("")
	for _, t := range l.Without(CreationTime).WithTotals().Joined("") { // the time at which the old file was made is no loss
		hasValue := func(kept Tag) bool { return kept.Value == t.Value }
		hasName := func(kept Tag) bool {
			return strings.EqualFold(kept.Name, t.Name) && !isCutToNumber(t.Value, kept.Value)
		}
		if !slices.ContainsFunc(written, hasValue) && !slices.ContainsFunc(numbered, hasName) {
			names = append(names, t.Name)
		}
	}
	return names
}

// isCutToNumber is true where a field for numbers has made 0 of "A1", or 2 of "2b".
func isCutToNumber(value, kept string) bool {
	keptNumber, err := strconv.ParseFloat(kept, 64)
	if err != nil {
		return false
	}
	number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
	return err != nil || number != keptNumber
}

// RenameDescription is for Vorbis comments, in which FFmpeg calls a comment DESCRIPTION.
func (l List) RenameDescription() {
	if l.Get("COMMENT") != "" {
		return
	}
	for i := range l {
		if l[i].Name == "DESCRIPTION" {
			l[i].Name = "COMMENT"
		}
	}
}

// HasQuickTimeKeys reports whether there are names such as com.apple.quicktime.make, which cameras write.
func (l List) HasQuickTimeKeys() bool {
	return slices.ContainsFunc(l, func(t Tag) bool { return strings.HasPrefix(t.Name, "com.") })
}

// AddFromQuickTimeKeys gives the keys that have a usual name that name as well.
func (l *List) AddFromQuickTimeKeys() {
	for _, t := range *l {
		if match := quickTimeKey.FindStringSubmatch(t.Name); match != nil && l.Get(strings.ToUpper(match[1])) == "" {
			l.Add(match[1], t.Value)
		}
	}
}

// LibraryName is FFmpeg's name for the tag.
func (t Tag) LibraryName() string { return cmp.Or(libraryNames[t.Name], t.Name) }

// LowerLibraryName is that in lower case, unless its case has a meaning.
func (t Tag) LowerLibraryName() string {
	if keepsCase.MatchString(t.Name) {
		return t.Name
	}
	return strings.ToLower(t.LibraryName())
}
