package leveller

// The numbers by which a Leveller moves its gain. Loudness is momentary unless it is a programme's, and that of the input.

// Pauses, through which the gain never rises.
const (
	// Sound that is this many LU below its programme is one, within two bounds in LUFS.
	// The upper bound lets a quiet film be found after a loud advertisement.
	pauseDepth                      = 20.0
	quietestProgramme, loudestPause = -55.0, -42.0
	// So is hiss or hum: sound below loudestNoise LUFS that stays within steadyTolerance LU for steadyTime seconds.
	loudestNoise, steadyTolerance, steadyTime = -38.0, 0.7, 0.6
	// The gain holds for some seconds. Then what it lifts is let down, by some dB a second.
	pauseHold, pauseSlew = 4.0, 2.0
)

// A programme's loudness, and its end.
const (
	memoryTime = 30.0 // s; the time constant of its mean, once it is that old
	// Another programme has begun once the loudness has been beyond an allowance, in LU, for so many LU times seconds.
	// A sentence or a chorus stays within the allowance, or is short.
	louderAllowance, louderEvidence   = 5.0, 2.0
	quieterAllowance, quieterEvidence = 5.0, 6.0
	// louderAtOnce, in LU, needs no more evidence. So an advertisement that is 16 LU louder is found in a tenth of a second.
	louderAtOnce = 10.0
	// It was only a bang if, within longestBang seconds, the sound is back within bangEnd LU of the last programme.
	longestBang, bangEnd = 1.2, 3.0
	// maxQuieterExcess, in LU, makes that take two seconds at least: longer than the end of a phrase.
	maxQuieterExcess = 3.0
)

// How the gain follows. Times are in seconds, and slews in dB a second.
const (
	// Within deadBand dB of what is wanted it only creeps, so that the programme keeps its dynamics.
	// The band opens over the programme's first settlingTime.
	deadBand, settlingTime, creepSlew = 0.7, 5.0, 0.03
	settleTime                        = 0.7 // the time constant beyond that band
	// Where it is more than attackAbove dB too high, it falls with a far shorter one.
	attackAbove, attackTime = 1.5, 0.03
	maxSlew                 = 200.0 // 4 dB in a tick, as a limiter would take
	// shortestToRaise is the age from which a programme is raised. Its first note or word may be the quietest.
	shortestToRaise = 1.2
)

// With speech as the anchor.
const (
	longestWithoutSpeech = 30.0 // s; after that, all the sound is the anchor again
	maxAboveDialogue     = 6.0  // LU by which music and effects may then exceed the target for long

	// A tick belongs to a line if speech has this share of its power, and more than some LUFS.
	minSpeechShare, quietestLine = 0.5, -62.0
	// In seconds: the pause that ends a line, the least that tells its level, and the time constant of that level.
	linePause, shortestLine, lineTime = 0.5, 0.15, 0.6
	maxBelowTarget                    = 5.0  // LU; normal talk varies by less, and is left as it is
	liftTime                          = 0.25 // s, a syllable: the time constant with which the lift comes and goes
	inaudibleLift                     = 0.01 // dB
)
