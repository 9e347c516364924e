package control

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/osc"
)

// These bound a message's address and its value as text, since a warning repeats them. A list for 64 loudspeakers fits.
const (
	maxAddressBytes = 60
	maxValueBytes   = 1000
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

// oscServer turns OSC messages into changes of settings.
type oscServer struct {
	remote   *Remote
	listener *osc.Listener
	warn     func(error)
	// Counts of bad packets, which belong to the listener's goroutine until that ends.
	ignored, reported int
	objects           admObjects
}

func listenForOSC(address string, remote *Remote, warn func(error)) (*oscServer, error) {
	address, err := osc.Address(address)
	if err != nil {
		return nil, err
	}
	s := &oscServer{remote: remote, warn: warn}
	s.listener, err = osc.Listen(address, s.handle, s.ignore)
	return s, err
}

// close stops listening, and gives the count of bad packets.
func (s *oscServer) close() {
	s.listener.Close()
	if s.ignored > s.reported {
		s.warn(fmt.Errorf("osc: %d bad packets were ignored in all", s.ignored))
	}
}

// ignore counts a packet. A sender may go on for months, so only the first, the tenth, the hundredth and so on are reported.
func (s *oscServer) ignore(cause error) {
	s.ignored++
	if s.ignored >= 10*s.reported {
		s.reported = s.ignored
		s.warn(fmt.Errorf("osc: bad packet %d is ignored: %w", s.ignored, cause))
	}
}

// handle sets all of a message's values, or none.
func (s *oscServer) handle(m osc.Message) error {
	if strings.HasPrefix(m.Address, admPrefix) {
		return s.objects.handle(m, func(changes effect.Settings) error { return s.remote.Set(effect.Array.Name, changes) })
	}
	switch m.Address {
	case "/headphones/ypr":
		angles, err := m.Numbers(3)
		if err != nil {
			return err
		}
		return s.turnHead(angles[0], angles[1], angles[2])
	case "/bridge/quat":
		q, err := m.Numbers(4)
		if err != nil {
			return err
		}
		yaw, pitch, roll, err := opentrackAngles(q[0], q[1], q[2], q[3])
		if err != nil {
			return err
		}
		return s.turnHead(yaw, pitch, roll)
	}
	return s.set(m)
}

func (s *oscServer) turnHead(yaw, pitch, roll float64) error {
	angles := effect.Settings{"yaw": formatNumber(yaw), "pitch": formatNumber(pitch), "roll": formatNumber(roll)}
	return s.remote.Set(effect.Headphones.Name, angles)
}

// set takes /ELEMENT/SETTING, and /ELEMENT/CHILD/SETTING or /ELEMENT/CHILD::SETTING.
func (s *oscServer) set(m osc.Message) error {
	if len(m.Address) > maxAddressBytes {
		return fmt.Errorf("%.*q is too long for the address of a setting", maxAddressBytes, m.Address)
	}
	element, name, _ := strings.Cut(strings.TrimPrefix(m.Address, "/"), "/")
	name = strings.ReplaceAll(name, "/", "::")
	row, err := s.remote.Lookup(element, name)
	if err != nil {
		return err
	}
	text, err := valueOf(m.Arguments, row.Kind == setting.Text)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return s.remote.Set(element, effect.Settings{name: text})
}

// valueOf writes arguments as they would stand on the command line. A list may come as one text, or item by item.
func valueOf(arguments []any, isList bool) (string, error) {
	if len(arguments) == 0 || len(arguments) > 1 && !isList {
		return "", fmt.Errorf("it takes one argument, and not %d", len(arguments))
	}
	items := make([]string, len(arguments))
	for i, argument := range arguments {
		switch value := argument.(type) {
		case float64:
			items[i] = formatNumber(value)
		case string:
			items[i] = value
		default:
			return "", errors.New("it takes numbers, texts, true and false, and no other type")
		}
	}
	text := strings.Join(items, ",")
	if len(text) > maxValueBytes {
		return "", fmt.Errorf("its value is longer than %d bytes", maxValueBytes)
	}
	return text, nil
}

func formatNumber(number float64) string { return strconv.FormatFloat(number, 'g', -1, 64) }
