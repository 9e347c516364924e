package filter

import (
	"cmp"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/gst-soundstage/soundstage/core"
)

// settings is one instance's property values, with the type S hidden.
type settings interface {
	// For any thread, on the latest values.
	number(id int) float64
	setNumber(id int, value float64)
	text(id int) string
	setText(id int, text string)
	validate() error
	offer() (Inputs, []core.Layout, error)

	// For the streaming thread, on the values that it last took.
	changed() bool
	take() error
	inputs() Inputs
	outputs() []core.Layout
	build(rate int, in, out core.Layout) (core.Processor, error)
	update(p core.Processor) bool
	messages() Monitor
	report(p core.Processor, m Message)
}

// typedSettings holds its lock only to copy values, never while it parses or builds.
type typedSettings[S any] struct {
	element    *Element[S]
	properties []Property[S] // the element's, then those of each child
	dirty      atomic.Bool
	taken      S

	lock   sync.Mutex
	latest S
	texts  []string
	errs   []error // of the texts
}

func (e *Element[S]) newSettings(properties []Property[S]) settings {
	n := len(e.Properties)
	return &typedSettings[S]{element: e, properties: properties, latest: e.Defaults, taken: e.Defaults, texts: make([]string, n), errs: make([]error, n)}
}

func (t *typedSettings[S]) number(id int) float64 {
	t.lock.Lock()
	defer t.lock.Unlock()
	return t.properties[id].get(&t.latest)
}

func (t *typedSettings[S]) setNumber(id int, value float64) {
	t.lock.Lock()
	defer t.lock.Unlock()
	if p := &t.properties[id]; p.then != nil || p.get(&t.latest) != value {
		p.set(&t.latest, value)
		p.follow(&t.latest)
		t.dirty.Store(true)
	}
}

func (t *typedSettings[S]) text(id int) string {
	t.lock.Lock()
	defer t.lock.Unlock()
	return t.texts[id]
}

func (t *typedSettings[S]) setText(id int, text string) {
	p := &t.properties[id]
	assign, err := p.parse(text)
	if named := new(*core.SettingError); err != nil && !errors.As(err, named) {
		err = &core.SettingError{Setting: p.name, Err: err}
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	assign(&t.latest)
	p.follow(&t.latest)
	t.texts[id], t.errs[id] = text, err
	t.dirty.Store(true)
}

// copyTo copies the latest values and checks them.
func (t *typedSettings[S]) copyTo(s *S) error {
	t.lock.Lock()
	*s = t.latest
	err := cmp.Or(t.errs...)
	t.lock.Unlock()
	if err != nil {
		return err
	}
	return t.element.Validate(s)
}

func (t *typedSettings[S]) validate() error { return t.copyTo(new(S)) }

func (t *typedSettings[S]) offer() (Inputs, []core.Layout, error) {
	var s S
	if err := t.copyTo(&s); err != nil {
		return Inputs{}, nil, err
	}
	return t.element.inputs(&s), t.element.outputs(&s), nil
}

func (t *typedSettings[S]) changed() bool { return t.dirty.Load() }

func (t *typedSettings[S]) take() error {
	t.dirty.Store(false)
	return t.copyTo(&t.taken)
}

func (t *typedSettings[S]) inputs() Inputs { return t.element.inputs(&t.taken) }

func (t *typedSettings[S]) outputs() []core.Layout { return t.element.outputs(&t.taken) }

func (t *typedSettings[S]) build(rate int, in, out core.Layout) (core.Processor, error) {
	return t.element.Build(&t.taken, rate, in, out)
}

func (t *typedSettings[S]) update(p core.Processor) bool { return t.element.Update(&t.taken, p) }

func (t *typedSettings[S]) messages() Monitor {
	if m, ok := any(&t.taken).(monitored); ok {
		return *m.monitor()
	}
	return Monitor{}
}

func (t *typedSettings[S]) report(p core.Processor, m Message) { t.element.Report(p, m) }
