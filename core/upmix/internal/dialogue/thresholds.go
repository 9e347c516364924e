package dialogue

// The numbers that night mode was tuned by. "make dialogue-trial" shows what a change does.
// Levels are mean squares, summed over the channels, and ratios are of such levels.

// The dialogue's level, which all thresholds follow.
const (
	defaultDialogue = 2e-3 // -27 dBFS, until some has been heard
	minDialogue     = 1e-5 // -50 dBFS; a whisper does not bring a whole film down to it
	dialogueTime    = 15   // s of speech, over which it is averaged
	defaultWeight   = 0.05 // s of speech that defaultDialogue counts as, so that the first words replace it
	// The pauses between words do not count: blocks whose speech is 6 dB below its mean, or below -70 dBFS.
	pauseRatio, minSpeech = 4, minDialogue / 100
)

// Thresholds, as ratios to the dialogue's level.
const (
	sceneThreshold = 2   // 3 dB, for what is not speech
	voiceThreshold = 1.5 // 1.8 dB, for what may be a voice in a loud scene, such as a singer's
	peakThreshold  = 8   // 9 dB, for the first milliseconds of a bang
	// compressionSlope is the share of a scene's excess in dB that is taken off: a ratio of 10:1.
	compressionSlope = 0.9
)

// How a scene's level is foreseen from one block, so that the gain is down when the scene begins.
const (
	blockCrest = 4   // 6 dB: one block counts as a scene that is this much quieter
	onsetRatio = 8   // 9 dB: unless it is this far above both the scene and the threshold
	onsetCrest = 1.5 // 1.8 dB: and then as one that is this much quieter
	// The network's window has barely seen the end of the newest hop, so a peak counts as speech up to 12 dB above the block's.
	speechCrest = 16
	// From the first share of all power to the second, a voice goes from possible to certain.
	possibleVoiceShare, certainVoiceShare = 0.65, 0.9
)

// Time constants, in seconds.
const (
	sceneTime       = 0.4
	peakTime        = 0.005
	peakReleaseTime = 0.03
	// The gain holds, so as not to follow beats or shots. It comes back sooner once people talk.
	holdTime, releaseTime, speechReleaseTime = 2, 3, 0.6
	// The hold starts again while the wanted reduction is within this of the present one: 1 dB, as the logarithm of a ratio.
	holdRange = 0.25
)

// minMakeupGain is an amplitude. Where speech is lowered, the makeup takes a bin at most 6 dB further, and never through zero.
const minMakeupGain = 0.5
