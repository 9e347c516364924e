package loudness

// The numbers by which a Keeper moves its gain. The age is the time for which it has measured the present sound.

// tickTime is the grid, in seconds, on which the gain is planned. It is fixed to the stream, so buffer sizes do not matter.
const tickTime = 0.02

// The target is the ratio of the input's power to the output's.
const (
	// meanTime, in seconds, is the time constant of both: several beats, or a sentence.
	meanTime = 3.0
	// No time constant is more than this share of the age, so that a stream's first note is soon forgotten.
	maxShareOfAge = 0.5
	// In dB. The upper one keeps a processor that cancels a tone from raising the noise beside it without end.
	minGain, maxGain = -24.0, 12.0
)

// How fast the gain moves to the target, in dB a second.
const (
	baseSlew = 0.4 // too slow to follow beats or syllables
	// startSlew is added, over the square of the age in seconds, so that it settles in the first two seconds.
	startSlew = 8.0
	// errorSlew is added for each dB by which it is further off than deadBand, as when a chorus is wider than its verse.
	errorSlew, deadBand = 2.0, 1.25
	maxSlew             = 100.0 // 2 dB in a tick, which does not click
	releaseSlew         = 24.0  // back to 0 dB, once the processor copies its input
)

// A gain that lags errs to one side in a crescendo. So the energy that has come out in excess is summed, and corrected.
const (
	excessTime     = 20.0 // s for which it is remembered
	correctionTime = 5.0  // s over which it is corrected
	maxCorrection  = 2.0  // dB
	// The sum is held to what this many dB would correct, so that quiet sound does not make up for all the error of loud sound.
	maxExcess = 2 * maxCorrection
)

// After ExpectChange, as where an inverse outlasts the widening that it undoes.
const (
	expectTime = 3.0 // s for which it holds
	// An error of stepError LU, in means over stepTime s, then sets the age back to stepAge s.
	stepError, stepTime, stepAge = 2.5, 0.5, 1.0
)

// The detection of a change from one sound to another, which starts the means afresh.
const (
	armAge    = 1.5 // s; a younger gain is still settling, and its errors are no change
	changeAge = 0.3 // s that the age is set back to
	// A tick that is more LU below the mean is a pause: the room tone between sentences is not followed.
	pauseDepth = 20.0

	// After a tone, speech may be 8 LU too loud, which must be found within a few ticks.
	changeSum      = 0.35 // LU times seconds
	toleratedError = 1.5  // LU of each tick's error that do not count: a bar of music may be off by as much
	maxTickError   = 8.0  // LU, so that one or two ticks never suffice
	// The highest sum of the last usualTime seconds is added this many times. Speech over wide music has such sums in every gap.
	usualMargin, usualTime = 5.0, 20.0

	// After a loud advertisement, even an error of 2 LU would last. So it is a change too if the
	// input's power stays below the mean's by more than dropRatio, 5 dB, for dropTime seconds: longer than the pause after a sentence.
	dropRatio, dropTime = 3.0, 1.8
)
