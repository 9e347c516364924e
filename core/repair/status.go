package repair

import "fmt"

// Fault is what is wrong with a pair of channels.
type Fault int

// The faults.
const (
	None Fault = iota
	Inverted
	Late
	InvertedAndLate
	Dead
)

// String is the fault's name in properties, messages and reports, such as "inverted-and-late".
func (f Fault) String() string {
	return [...]string{"none", "inverted", "late", "inverted-and-late", "dead"}[f]
}

// Status is what a Repairer has found. The zero value is no fault.
type Status struct {
	Fault Fault
	// Lag is how late the right channel is, in ms. It is negative if the left one is late.
	Lag float64
	// DeadChannel is Left or Right if the fault is Dead.
	DeadChannel Channel
}

// String describes the fault in a few words, such as "the right channel is 1.25 ms late".
func (s Status) String() string {
	late := fmt.Sprintf("the right channel is %.2f ms late", s.Lag)
	if s.Lag < 0 {
		late = fmt.Sprintf("the left channel is %.2f ms late", -s.Lag)
	}
	switch s.Fault {
	case Inverted:
		return "one channel is inverted"
	case Late:
		return late
	case InvertedAndLate:
		return "one channel is inverted and " + late
	case Dead:
		return fmt.Sprintf("the %v channel is dead", s.DeadChannel)
	}
	return "no fault"
}

func (a alignment) status(rate int) Status {
	s := Status{Lag: 1000 * float64(a.lag) / float64(rate)}
	switch {
	case a.inverted && a.lag != 0:
		s.Fault = InvertedAndLate
	case a.inverted:
		s.Fault = Inverted
	case a.lag != 0:
		s.Fault = Late
	}
	return s
}

// correction is the routing that mends the fault.
func (s Status) correction(rate int) routing {
	switch s.DeadChannel {
	case Left:
		return fromOne(right)
	case Right:
		return fromOne(left)
	}
	lag := framesIn(min(max(s.Lag, -MaxLag), MaxLag), rate)
	return alignment{lag, s.Fault == Inverted || s.Fault == InvertedAndLate}.correction()
}
