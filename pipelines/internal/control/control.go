// Package control changes the settings of a running job from outside.
package control

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/go-gst/go-gst/gst"

	"github.com/gst-soundstage/soundstage/pipelines/internal/graph"
	"github.com/gst-soundstage/soundstage/pipelines/internal/osc"
	"github.com/gst-soundstage/soundstage/pipelines/internal/stage"
)

// CheckOSC returns an error if a job would refuse that address for OSC. An empty one is none.
func CheckOSC(address string) error {
	if address == "" {
		return nil
	}
	if _, err := osc.Address(address); err != nil {
		return fmt.Errorf("osc: %w", err)
	}
	return nil
}

// Remote sets the controllable properties of a job's elements from OSC messages. A nil one does nothing.
type Remote struct {
	listener *osc.Listener
	warn     func(error)
	controls map[string][]control // by address, one for each argument
	// An idle element of each kind judges the values, as they may come while none plays.
	judges        map[string]*gst.Element
	ignored, told int // packets; the listener's goroutine has them until it ends

	lock    sync.Mutex
	values  map[control]string
	playing map[*gst.Element]string // with their factories
}

// control is a property, or "child::property", of the elements of one factory.
type control struct{ factory, property string }

// Listen listens for the kinds of element in some parts, unless the address is empty.
func Listen(address string, parts []graph.Part, warn func(error)) (*Remote, error) {
	if err := CheckOSC(address); err != nil || address == "" {
		return nil, err
	}
	r := &Remote{warn: warn, controls: map[string][]control{}, judges: map[string]*gst.Element{}, values: map[control]string{}, playing: map[*gst.Element]string{}}
	for _, part := range parts {
		judge, err := graph.Of(part.Factory).Make()
		if err != nil {
			return nil, err
		}
		r.judges[part.Factory] = judge
		for _, property := range graph.Controllable(judge) {
			// A child goes by its place in the address, or by GStreamer's name.
			for _, name := range []string{strings.ReplaceAll(property, "::", "/"), property} {
				r.controls["/"+part.Factory+"/"+name] = []control{{part.Factory, property}}
			}
		}
	}
	if r.judges["headphones"] != nil { // most trackers send the three together
		r.controls["/headphones/ypr"] = []control{{"headphones", "yaw"}, {"headphones", "pitch"}, {"headphones", "roll"}}
	}
	address, _ = osc.Address(address) // it has been checked
	var err error
	if r.listener, err = osc.Listen(address, r.obey, r.ignore); err != nil {
		return nil, fmt.Errorf("osc: %w", err)
	}
	return r, nil
}

// Close stops listening, and gives the count of bad packets.
func (r *Remote) Close() {
	if r == nil {
		return
	}
	if r.listener.Close(); r.ignored > r.told {
		r.warn(fmt.Errorf("osc: %d bad packets were ignored in all", r.ignored))
	}
}

// NewElements is stage.NewElements, for elements that follow the remote control until they are closed.
func (r *Remote) NewElements(output stage.Output, warn func(error), parts ...graph.Part) (*stage.Elements, error) {
	parts, detach := r.attach(parts)
	elements, err := stage.NewElements(output, warn, parts...)
	if err != nil {
		detach()
		return nil, err
	}
	elements.OnClose = detach
	return elements, nil
}

// attach returns the parts, whose elements start with what has been set so far and follow until detach is called.
func (r *Remote) attach(parts []graph.Part) (attached []graph.Part, detach func()) {
	if r == nil {
		return parts, func() {}
	}
	var elements []*gst.Element
	attached = slices.Clone(parts)
	for i, part := range parts {
		if r.judges[part.Factory] == nil {
			continue
		}
		attached[i].Prepare = func(element *gst.Element) {
			r.lock.Lock()
			defer r.lock.Unlock()
			elements, r.playing[element] = append(elements, element), part.Factory
			for c, value := range r.values {
				c.apply(element, part.Factory, value)
			}
		}
	}
	return attached, func() {
		r.lock.Lock()
		defer r.lock.Unlock()
		maps.DeleteFunc(r.playing, func(element *gst.Element, _ string) bool { return slices.Contains(elements, element) })
	}
}

func (c control) apply(element *gst.Element, factory, value string) {
	if factory == c.factory {
		_ = graph.Set(element, c.property, value) // the judge has taken it
	}
}

// obey sets all of a message's values, or none.
func (r *Remote) obey(m osc.Message) error {
	controls := r.controls[m.Address]
	if controls == nil {
		return fmt.Errorf("%.60q is not the address of a controllable property", m.Address)
	}
	if len(m.Arguments) != len(controls) || slices.ContainsFunc(m.Arguments, math.IsNaN) {
		return fmt.Errorf("%s needs numbers as its arguments, and exactly %d", m.Address, len(controls))
	}
	values := make([]string, len(controls))
	for i, c := range controls {
		values[i] = strconv.FormatFloat(m.Arguments[i], 'g', -1, 64)
		if err := graph.Set(r.judges[c.factory], c.property, values[i]); err != nil {
			return err
		}
	}
	r.lock.Lock()
	defer r.lock.Unlock()
	for i, c := range controls {
		r.values[c] = values[i]
		for element, factory := range r.playing {
			c.apply(element, factory, values[i])
		}
	}
	return nil
}

// ignore counts a packet. A sender may go on for months, so only the first, the tenth, the hundredth and so on are told.
func (r *Remote) ignore(cause error) {
	if r.ignored++; r.ignored >= 10*r.told {
		r.told = r.ignored
		r.warn(fmt.Errorf("osc: bad packet %d is ignored: %w", r.ignored, cause))
	}
}
