// Package measure finds the four impulse responses of a stereo device, or the delay and level of each loudspeaker in a room,
// from a recording of exponential sweeps (Farina, "Simultaneous Measurement of Impulse Response and Distortion with a
// Swept-Sine Technique").
package measure

// SignalRate is the rate of Signal, in Hz.
const SignalRate = 48000

// The signal has four takes: left, right, and both again more quietly. The repeat
// shows whether the device is linear, and how the recorder's clock runs against the player's.
const (
	takes = 4
	// Each take is silence, in which harmonics show, a sweep, and time to ring out. In seconds.
	before, sweepTime, after = 0.5, 3.0, 1.0
	takeTime                 = before + sweepTime + after

	lowest, highest = 5.0, 23500.0 // Hz
	loud, quiet     = 0.2, 0.05    // amplitudes, with room for a widener's boost
)

var deviceSweep = sweep{lowest: lowest, highest: highest, seconds: sweepTime, fadeIn: 0.1}

func amplitude(take int) float64 {
	if take < 2 {
		return loud
	}
	return quiet
}

// Signal returns the two channels that are to be played through a device.
func Signal() [][]float32 {
	const frames = takeTime * SignalRate
	channels := [][]float32{make([]float32, takes*frames), make([]float32, takes*frames)}
	for take := range takes {
		for n := range int(frames) {
			channels[take%2][take*frames+n] = float32(amplitude(take) * deviceSweep.at(float64(n)/SignalRate-before, highest))
		}
	}
	return channels
}
