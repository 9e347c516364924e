package repair

// Every threshold of the package stands here, with its unit and the case that needs it.

// What is analysed.
const (
	// MaxLag is the longest delay between the channels that is found, in ms.
	MaxLag = 40
	// minLag is the shortest, in ms. Less is common in sound recordings, from the azimuth of a tape head.
	minLag = 0.1
	// blockLength is in frames at 48 kHz. It is four times MaxLag, so that late sound is mostly in the same block.
	blockLength = 8192
	// The band, in Hz. Below it are offsets and rumble. Above it, codecs do not keep the phase.
	lowestFrequency, highestFrequency = 40, 8000
	// silence is the mean square below which a channel tells nothing: -70 dBFS.
	silence = 1e-7
	// A bin counts by half at this share of the block's mean power, -50 dB. Weaker ones hold leakage and a codec's noise.
	faintBin = 1e-5
)

// The search for a lag and a polarity.
const (
	// searchTime is the memory of the cross-correlation, in seconds. It bridges the pauses of speech.
	searchTime = 1.5
	// A lag is proposed only if its peak is minPeakRatio times any other that is over peakWidth away, in ms.
	// Steady tones have many peaks, and so have several sources before spaced microphones, and the echoes of wideners.
	minPeakRatio, peakWidth = 2.5, 0.5
	// sameLag is how far apart two lags count as one, in ms. A lag between two frames is found at either.
	sameLag = 0.05
	// soundCorrelation is the whitened correlation of a block without a lag, above which a fault cannot have begun yet.
	soundCorrelation = 0.1
)

// The test of a proposed correction. Its evidence is the share of the spectrum that the correction brings to
// the centre of the image (the gain), less the share that it takes from there (the loss).
const (
	// centreWidth is the side's power over the mid's, -15 dB, at which a bin counts as centred by a quarter.
	// It allows for channels that differ by 2 dB, and not for the spread that widening leaves.
	centreWidth = 0.03
	// lossWeight is how many times more the loss counts. After a real fault nothing is left in the centre,
	// whereas a mix with one delayed instrument still has its voice or its bass there.
	lossWeight = 2
	// maxStrength is the most that a block counts, in times of full evidence. Words then make up for the pauses between them.
	maxStrength = 2
	// confirmTime is the least that it takes to confirm a fault, in seconds. That needs full evidence on average.
	confirmTime = 3
	// confirmTimeOnceSound takes its place when the programme has been sound for minSoundTime. A solo with a delay,
	// or an effect in the surround channel of a matrix, is then more likely than a fault.
	confirmTimeOnceSound, minSoundTime = 6, 2
	// microphoneLag is the longest lag that is put down to spaced microphones, in ms: a metre of air.
	microphoneLag = 3
)

// evidenceRange is from the evidence that speaks neither for a fault nor against it, up to what counts as full.
type evidenceRange struct{ neutral, full float64 }

var (
	// strictEvidence is for what sound recordings can resemble. Inverting widened reverberation gains up to 0.15,
	// and so does aligning spaced microphones. Speech over music gains 0.35 or more.
	strictEvidence = evidenceRange{0.19, 0.26}
	// lenientEvidence is for a lag beyond microphoneLag without an inversion, which hardly any mix has
	// all through. It must do for reverberant music, which gains about 0.1.
	lenientEvidence = evidenceRange{0.03, 0.07}
)

// The end of an inversion or a lag.
const (
	// It has ended when the loss, less the gain and releaseMargin, adds up to releaseLoss, in shares times seconds.
	// Centred speech does that in one or two blocks, and chance does not.
	releaseMargin, releaseLoss = 0.05, 0.12
	// It also ends after holdTime of sound that gains less than minSupport, in seconds, such as wide ambience.
	// Each second that gains more takes supportWeight seconds off that count.
	holdTime, minSupport, supportWeight = 15, 0.05, 3
	// newProgrammeHoldTime is what is left of holdTime when a new programme begins, which may well be another file.
	newProgrammeHoldTime = 0.3
)

// A dead channel.
const (
	// deadRatio is its power over that of the other, -40 dB. A hard pan with any reverberation leaves more.
	deadRatio = 1e-4
	// revivedRatio is its power over the other's recent level at which it counts as back, -30 dB. Its noise stays below.
	revivedRatio = 1e-3
	// levelTime is how fast that level falls, in seconds. It bridges the soft parts of speech.
	levelTime = 2
	// deadTime is how long a channel must be silent while the other plays, in seconds.
	deadTime = 5
	// deadTimeOnceHeard takes its place for one that has played in this programme. A hard pan is then more likely.
	deadTimeOnceHeard = 10
	// longestPause is how much of a pause in both channels counts towards those times, in seconds.
	longestPause = 1
)

// fadeTime is how long it takes to go from one correction to another, in ms: a period of the lowest bass.
const fadeTime = 40
