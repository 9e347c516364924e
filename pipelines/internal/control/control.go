// Package control changes the settings of a running job from outside. Remote.Set is the one way in: it
// knows the settings from the catalog, and refuses those that name a file. OSC and package web are protocols on top of it.
package control

import (
	"fmt"
	"maps"
	"strings"
	"sync"

	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

// Remote holds the settings of a job while it runs. Its methods may be called on any goroutine.
type Remote struct {
	element effect.Element
	osc     *oscServer // or nil
	// names lists the job's elements in the order of the sound.
	names []string
	// direct is nil, unless the job runs processors in place of stages. It then takes every change, or refuses it.
	direct func(map[string]effect.Settings) error
	// metered stages measure their levels.
	metered bool

	// changeLock lets one change be tried at a time. The sound never waits for it.
	changeLock sync.Mutex

	lock sync.Mutex
	// values has the settings of each element. A change replaces the maps, and never writes to them.
	values values
	// stages are the ones that run, and newest is the last to have started, on which changes are tried.
	stages map[*Stage]bool
	newest *Stage

	arrayLock sync.Mutex
	arrayPath string
	array     wfs.Array
}

// values has the settings of a job's element and of its followers, by the elements' names.
type values map[string]effect.Settings

// Start takes the settings that a job begins with.
// It listens for OSC unless the address is empty. The result must be closed.
func Start(
	element effect.Element, settings effect.Settings, followers effect.Followers, oscAddress string, warn func(error),
) (*Remote, error) {
	if err := followers.Check(element, settings); err != nil {
		return nil, err
	}
	r := &Remote{element: element, values: values{element.Name: settings}, stages: map[*Stage]bool{}}
	r.names = []string{element.Name}
	for _, part := range followers.Parts() {
		r.values[part.Factory] = part.Settings
		r.names = append(r.names, part.Factory)
	}
	if oscAddress != "" {
		server, err := listenForOSC(oscAddress, r, warn)
		if err != nil {
			return nil, fmt.Errorf("osc: %w", err)
		}
		r.osc = server
	}
	return r, nil
}

// StartDirect is Start for a job that runs the processors of some elements by itself. At each change, apply gets the settings of all.
func StartDirect(names []string, settings map[string]effect.Settings, apply func(map[string]effect.Settings) error) *Remote {
	r := &Remote{names: names, values: values{}, direct: apply}
	for _, name := range names {
		r.values[name] = settings[name]
	}
	return r
}

// Meter has the stages that start from now on measure their levels, for Room.
func (r *Remote) Meter() { r.metered = true }

// Elements lists the names of the job's elements, in the order of the sound.
func (r *Remote) Elements() []string { return r.names }

// Values returns the settings that the user has given an element.
func (r *Remote) Values(element string) effect.Settings {
	current, _ := r.current()
	return maps.Clone(current[element])
}

// Close stops listening.
func (r *Remote) Close() {
	if r.osc != nil {
		r.osc.close()
	}
}

func (r *Remote) current() (values, *Stage) {
	r.lock.Lock()
	defer r.lock.Unlock()
	return r.values, r.newest
}

// Lookup finds a setting that may be changed, by its name or by "child::name".
func (r *Remote) Lookup(element, name string) (*setting.Setting, error) {
	current, _ := r.current()
	if _, runs := current[element]; !runs {
		return nil, fmt.Errorf("this job has no element %q", element)
	}
	row, err := catalog.Lookup(element).Lookup(name)
	if err != nil {
		return nil, err
	}
	if row.File {
		return nil, fmt.Errorf("%s names a file, which cannot be set from outside", name)
	}
	return row, nil
}

// Set changes some settings of an element together, or returns why it changes none.
// They apply from the next buffer on, and to every stage that starts later.
func (r *Remote) Set(element string, changes effect.Settings) error {
	checked, allControllable, err := r.read(element, changes)
	if err != nil {
		return err
	}
	return r.change(element, checked, allControllable)
}

// LoadPreset is Set for the settings of a preset. These may name files, as they come from the user's own disk.
func (r *Remote) LoadPreset(element, name string) error {
	loaded, err := preset.Load(element, name)
	if err != nil {
		return err
	}
	return r.change(element, loaded, false)
}

func (r *Remote) change(element string, checked effect.Settings, allControllable bool) error {
	r.changeLock.Lock()
	defer r.changeLock.Unlock()
	current, newest := r.current()
	next := maps.Clone(current)
	next[element] = effect.Merge(current[element], checked)
	var err error
	if r.direct != nil {
		err = r.direct(next)
	} else if !allControllable { // a controllable setting is valid in its whole range, and may change hundreds of times a second
		err = r.try(next, newest)
	}
	if err != nil {
		return err
	}

	r.lock.Lock()
	defer r.lock.Unlock()
	r.values = next
	for stage := range r.stages {
		for name := range checked {
			stage.changed[property{element, name}] = true
		}
	}
	return nil
}

// read checks each value by itself, and gives it the spelling that the element takes.
func (r *Remote) read(element string, changes effect.Settings) (checked effect.Settings, allControllable bool, err error) {
	checked, allControllable = effect.Settings{}, true
	for name, text := range changes {
		row, err := r.Lookup(element, name)
		if err != nil {
			return nil, false, err
		}
		value, err := row.Read(text)
		if err != nil {
			return nil, false, err
		}
		if row.Kind != setting.Text {
			text = row.Format(value.(float64))
		}
		checked[strings.ReplaceAll(name, "_", "-")] = text
		allControllable = allControllable && row.Controllable
	}
	return checked, allControllable, nil
}

// try finds out whether the job could go on with some values, which may be wrong only together, or for its input or output.
func (r *Remote) try(next values, newest *Stage) error {
	if newest != nil {
		return newest.try(next)
	}
	for _, part := range r.element.Parts(next[r.element.Name], effect.FollowersIn(next)) {
		if err := part.Check(); err != nil {
			return err
		}
	}
	return nil
}
