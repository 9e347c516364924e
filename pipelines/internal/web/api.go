package web

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
)

var errNoElement = errors.New("this job has no such element")

// jsonHandler answers with what a function returns, or with the cause of its error.
type jsonHandler func(*http.Request) (any, error)

func (answer jsonHandler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	result, err := answer(r)
	switch {
	case err == nil:
		writeJSON(w, http.StatusOK, result)
	case errors.Is(err, errNoElement) || errors.Is(err, preset.ErrUnknown):
		writeError(w, http.StatusNotFound, err)
	case errors.As(err, new(*http.MaxBytesError)):
		writeError(w, http.StatusRequestEntityTooLarge, fmt.Errorf("the body is longer than %d bytes", maxBodyBytes))
	default:
		writeError(w, http.StatusBadRequest, err)
	}
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // the client has gone
}

func writeError(w http.ResponseWriter, status int, cause error) {
	writeJSON(w, status, map[string]string{"error": cause.Error()})
}

func (j Job) forElement(answer func(element string, r *http.Request) (any, error)) jsonHandler {
	return func(r *http.Request) (any, error) {
		element := r.PathValue("element")
		if !slices.Contains(j.Remote.Elements(), element) {
			return nil, fmt.Errorf("%.40q: %w", element, errNoElement)
		}
		return answer(element, r)
	}
}

// status is all that changes while a job runs.
type status struct {
	control.Room
	// Tracks is nil but for a broadcast.
	Tracks []Track                   `json:"tracks"`
	Values map[string]map[string]any `json:"values"`
}

func (j Job) status(*http.Request) (any, error) {
	s := status{Room: j.Remote.Room(), Values: map[string]map[string]any{}}
	if j.Multiplex != nil {
		s.Tracks, _ = j.Multiplex.snapshot()
	}
	for _, element := range j.Remote.Elements() {
		s.Values[element] = j.typedValues(element)
	}
	return s, nil
}

func (j Job) values(element string, _ *http.Request) (any, error) { return j.typedValues(element), nil }

// typedValues has each of an element's own settings, and those of its children that have been set.
func (j Job) typedValues(element string) map[string]any {
	table := catalog.Lookup(element)
	values := map[string]any{}
	for i := range table.Settings {
		if row := &table.Settings[i]; isOffered(row) {
			values[row.Name] = defaultOf(row)
		}
	}
	for name, text := range effect.Merge(effect.Named(element).Defaults, j.Remote.Values(element)) {
		row, err := table.Lookup(name)
		if err != nil || !isOffered(row) {
			continue
		}
		if row.Kind == setting.Text {
			values[name] = text
		} else if number, err := row.Read(text); err == nil {
			values[name] = typed(row, number.(float64))
		}
	}
	return values
}

func (j Job) change(element string, r *http.Request) (any, error) {
	var body map[string]any
	if err := json.NewDecoder(r.Body).Decode(&body); err != nil {
		return nil, fmt.Errorf("the body is no JSON object of settings: %w", err)
	}
	changes := effect.Settings{}
	for name, value := range body {
		switch value := value.(type) {
		case string:
			changes[name] = value
		case float64:
			changes[name] = strconv.FormatFloat(value, 'f', -1, 64)
		case bool:
			changes[name] = strconv.FormatBool(value)
		default:
			return nil, fmt.Errorf("%s: it takes a number, a text, true or false", name)
		}
	}
	if err := j.Remote.Set(element, changes); err != nil {
		return nil, err
	}
	return j.typedValues(element), nil
}

func (j Job) loadPreset(element string, r *http.Request) (any, error) {
	if err := j.Remote.LoadPreset(element, r.PathValue("preset")); err != nil {
		return nil, err
	}
	return j.typedValues(element), nil
}

// savePreset keeps what differs from the defaults. Bypass is a comparison, and no part of a sound.
func (j Job) savePreset(element string, r *http.Request) (any, error) {
	values := preset.Differences(element, j.Remote.Values(element), effect.Named(element).Defaults)
	delete(values, "bypass")
	if err := preset.Save(element, r.PathValue("preset"), values); err != nil {
		return nil, err
	}
	return values, nil
}
