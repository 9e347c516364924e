// Package tuning holds every threshold of the blind search, each with its unit and the case that needs it.
// After a change, run "make trial". docs/widening-method.md explains the measures:
//
//   - A score is the fall of the phase cost that an inverse brings, in nats for each tile.
//   - A misfit is a sum over the bands of squared phase errors, in variances, with outliers tempered.
//   - Evidence, a match and a level cost are in the unit of a misfit.
//
// Times are counted in ticks (11.6 ms), long frames (0.37 s), batches (0.56 s) or echo frames (0.74 s),
// which are a little shorter at 48 kHz.
package tuning

// Sound that says nothing about widening.
const (
	// SilencePower is a mean square, -75 dBFS: dither and hiss in a pause must not end a finding.
	SilencePower = 3e-8
	// MonoSidePower is side over mid power, -40 dB: below it, the side signal is mostly a codec's noise.
	MonoSidePower = 1e-4
	// BinFloor is a bin's power over the frame's, -85 dB: weaker bins hold the leakage of louder ones.
	BinFloor = 3e-9
	// HighestHz is the top of all analysis: low-rate codecs cut off what is above.
	HighestHz = 14000
)

// The choice among the models' estimates.
const (
	// ScoredFrames is how many long frames the choice looks back on: 3 s, so that it follows a change of programme.
	ScoredFrames = 8
	// MinFrames is how many long frames it takes to choose at all: one chord can favour any inverse.
	MinFrames = 4
	// MinLead is the score by which an estimate must beat "never widened", or the chosen one: what plain music gains by chance.
	MinLead = 0.01
	// Hysteresis is the share of its score by which another model must beat the chosen one, or similar ones would alternate.
	Hysteresis = 0.05
	// EvidenceLead is how many times as much evidence from the profiles keeps a model chosen, whatever 3 s of scores say.
	// The built-in pair would otherwise take over from a canceller that spares the bass.
	EvidenceLead = 3
	// MinConfirmation is the score that a finding needs on the first long frame of a new programme.
	MinConfirmation = 0.02
	// DecisionsInARow is how many frames begin or end an estimate of an echo or a slope: one odd note must do neither.
	DecisionsInARow = 3

	// UnwidenedPenalty is the share of its score that "never widened" gives up. One pan-potted source at the
	// side is explained as well either way, and then a widener is the likelier.
	UnwidenedPenalty = 0.2
	// CrosstalkPenalty is the same for the crosstalk model, whose many settings can mimic a model that is right.
	CrosstalkPenalty = 0.1
	// DeviceShare is the share of the best score with which a measured device is chosen all the same, as where the
	// delay model fits its echo. HoldDeviceShare keeps it through a passage in which it is hard to see.
	DeviceShare     = 0.95
	HoldDeviceShare = 0.7
	// PhaseBonus is added to the score of an estimate from the long-term phases, which remember more than the score does.
	PhaseBonus = 0.008
	// LevelBonus is added to that where the levels support the estimate in full.
	LevelBonus = 0.012
	// MarginWithoutLevels is the share by which an estimate without such support must beat "never widened", as in a hall.
	MarginWithoutLevels = 0.8
	// UnscoredBonus is added for evidence that the score cannot see: a short echo, or the paper's slope on diffuse noise.
	UnscoredBonus = 0.07
	// EchoBonus exceeds any score, so that an echo is undone first: it is measured best before anything else is undone.
	EchoBonus = 2
)

// The test of a finding on every long frame.
const (
	// ChangeThreshold is the sum of the frames' scores that ends a finding, or brings it back: five deviations of one frame.
	ChangeThreshold = 0.1
	// EndDrift is the score that each frame must have to keep a finding that its estimator has lost, as in diffuse noise.
	// It is also the most of its bonus that a finding with an estimate gets on each frame.
	EndDrift = 0.02
	// ReturnDrift is the score that a frame must exceed to speak for a return, so that chance does not add up.
	ReturnDrift = 0.02
	// ReturnLevels is the fall of the level cost that a return needs too, as some mixes score by their own phases.
	ReturnLevels = 3
	// IntactTreble is the treble's usual score over the rest's, below which a codec may have spoilt it.
	IntactTreble = 0.5
	// RememberedFindings is how many that have ended are tested for their return: a programme's, and another channel's.
	RememberedFindings = 2
	// RememberedTicks is for how long: 15 minutes, the longest of breaks.
	RememberedTicks = 77500
	// MonoFrames is after how many long frames of mono an inverse rests that would change nothing but its level: 3 s.
	MonoFrames = 8
	// CodedMonoSidePower is side over mid power, -22 dB, up to which a frame counts as mono for that.
	// FFmpeg's MP2 at 192 kbit/s leaves mono speech a side signal of up to -26 dB.
	CodedMonoSidePower = 0.006
)

// The search for a second widener, in ticks from the choice of the first. Most sound has none, so it pauses to save time.
const (
	InnerWaitTicks   = 128  // 1.5 s, in which the first is undone
	InnerSearchTicks = 1400 // 16 s
	InnerPauseTicks  = 4000 // 46 s
)

// The score.
const (
	// TileNoise is the share of a tile's power that counts as noise, -30 dB: a single source would otherwise score without limit.
	TileNoise = 1e-3
	// CodedTrebleHz is where low-rate codecs begin to drop the phase between the channels. Above, a loss of score is ignored.
	CodedTrebleHz = 3000
	// MinPhaseDegrees is the mean phase between a known system's paths below which its amount cannot be estimated.
	MinPhaseDegrees = 4
)

// The profiles of phase and level.
const (
	// RecentDecay is the weight that a batch leaves the recent profile: a memory of 1.5 s, to notice a change.
	RecentDecay = 0.7
	// LongTermDecay is the same for the long-term profile: 12 s, over which notes average out.
	LongTermDecay = 0.96
	// ChangeDistance is the mean misfit of a band between the two at which the programme has changed.
	ChangeDistance = 0.55
	// FadedSupport is the share of its long-term support below which the recent sound contradicts an estimate.
	FadedSupport = 0.25
	// OutlierError is the squared error, in variances, from which a band counts less and less: steady tones have any phase.
	OutlierError = 2
	// SpacedBandCost is the misfit for taking one band as a source between spaced microphones.
	SpacedBandCost = 2
	// SpacedRunCost is the misfit for beginning or ending a run of such bands.
	SpacedRunCost = 5
	// ChannelPhaseNoise is the length of a phasor, in deviations, below which "never widened" takes a band as in phase.
	ChannelPhaseNoise = 3
)

// Intensity stereo, which makes the treble real whatever a widener did before.
const (
	// It begins between IntensityLowestHz and IntensityHighestHz in MP2, AAC and Opus at low rates.
	IntensityLowestHz  = 2500
	IntensityHighestHz = 9000
	// IntensityBandRealness is the least real part of a coded band's mean phasor, of at most 1.
	IntensityBandRealness = 0.12
	// IntensitySine is the most that the sine of its angle may be, beyond its noise: not every frame is coded so.
	IntensitySine = 0.5
	// IntensityMeanRealness is the same for all coded bands together.
	IntensityMeanRealness = 0.18
	// IntensityContrast is how many times as real as the middle range they must be: pan-potted cymbals are real too.
	IntensityContrast = 2
)

// Evidence from the profiles, for the crosstalk model and for known filters.
const (
	// MinMatch is the match below which no start is worth a fit. It spares most unwidened sound the work.
	MinMatch = 9
	// OnsetMatch is how many times better the recent sound must match, for a widener that sets in to restart the profile.
	OnsetMatch = 1.5
	// MinBatches is how many batches a profile must exceed to give any evidence.
	MinBatches = 3
	// MinEvidence begins an estimate. Unwidened recordings have given up to 13, and simulated spaced microphones up to 15.5.
	MinEvidence = 16
	// HoldEvidence is enough to go on with one, as in a passage that is mostly reverberation.
	HoldEvidence = 4
	// HoldFits is how many fits in a row must have less to end it: a codec's intensity stereo comes and goes.
	HoldFits = 4
	// MaxEvidenceGrowth is the factor by which evidence may grow from one fit to the next: one odd note makes it leap.
	MaxEvidenceGrowth = 1.5
	// LevelOffset is added to the fall of the level cost, so that a very close fit counts where the levels say nothing.
	LevelOffset = 1
	// CodedLevelCost is taken off it where the treble is left out: a mix with a lagging middle range and dry cymbals looks the same.
	CodedLevelCost = 4
	// MisfitOffset is added to the misfit that is left, which a few bands can make small by chance.
	MisfitOffset = 10
	// ClearLevels is the fall of the level cost that is full support.
	ClearLevels = 20

	// WidthScale and WidthWeight give the level cost of more side than mid, which a mix seldom has. The scale is in nepers.
	WidthScale  = 0.4
	WidthWeight = 4
	// StepScale and StepWeight give that of a step in width from one half octave to the next, likewise.
	StepScale  = 0.2
	StepWeight = 3
)

// The veto against a delay between the channels, as from a tilted tape head or spaced microphones.
const (
	// MaxSkewMs is the longest that is tried: microphones half a metre apart.
	MaxSkewMs = 1.5
	// A delay vetoes if it removes MinSkewMisfit, and MinSkewShare of all misfit between the channels.
	MinSkewMisfit = 15
	MinSkewShare  = 0.4
	// SkewLead is by how much a widener's own share must be higher to overrule it.
	SkewLead = 0.2
)

// The crosstalk model.
const (
	// Evidence counts for nothing up to a side gain of FaintBoost nepers (3 dB), which mastering gives too, and in full from ClearBoost.
	FaintBoost = 0.35
	ClearBoost = 0.7
	// LeakageCost is the misfit that a fit of leaking microphones removes from any sound, by chance.
	LeakageCost = 20
	// PlausibleCost is the misfit above the best fit's within which another form may be the true one.
	PlausibleCost = 12
	// SafeShare is the most of the error's power that an estimate may leave, whichever of those is true: it spares a diffuse bass.
	SafeShare = 0.7
	// MinImprovement is the misfit that a new fit must remove to replace the estimate, as each change is a fade.
	MinImprovement = 0.5
	// GainStep is the relative change, 1 dB, from which the make-up gain follows, so that it is no compressor.
	GainStep = 0.12
	// MaxMakeUpGain limits the gain that keeps the power as it arrives, to 6 dB. The delay model has it too.
	MaxMakeUpGain = 2

	// What each form's further settings cost against plain crossfeed, as a misfit: more settings fit any sound better.
	HighPassCost      = 4
	SteepHighPassCost = 5
	PhantomPairCost   = 6
	ShufflerCost      = -3
	// MinHeadDelayMs is the way round a head from loudspeakers at 3°. Without it, a narrow bass would pass for a high-pass.
	MinHeadDelayMs = 0.03
	// The corners that devices have decide where the sound does not. Their deviations are in natural logarithms.
	UsualLowPassHz    = 3000
	LowPassDeviation  = 1.5
	UsualHighPassHz   = 200
	HighPassDeviation = 0.6
	// A device that spares the bass limits the treble too, unlike mastering that narrows the bass.
	BrightestLowPassHz  = 12000
	BrightnessDeviation = 0.25
	// The deviations by which a phantom pair may break the rules of a head: equal gains, a longer way in ms, and a duller one.
	PhantomGainDeviation    = 0.03
	PhantomDelayDeviation   = 0.01
	PhantomLowPassDeviation = 0.1
)

// The amount of a known system, from 0 to 1.
const (
	// MinAmount begins an estimate. The paper finds that amounts below 0.3 go unnoticed.
	MinAmount = 0.25
	// HoldAmount is enough to go on with one.
	HoldAmount = 0.15
	// ClearAmount is where evidence from the profiles counts in full: some mixes turn the phase a little by themselves.
	ClearAmount = 0.45
	// MinSlopeAmount is where the paper's estimator counts as zero, at which it never quite rests.
	MinSlopeAmount = 0.12
	// ResponseAmountStep is the least change that is followed for a response, as each is a new design and a fade.
	ResponseAmountStep = 0.01
	// FullAmountRange is how far below 1 a response's amount counts as 1: a device is mostly used as it was measured.
	FullAmountRange = 0.03
	// FullDelayedAmountRange is the same for one that delays all sound, where the inverse for 0.99 would delay it again.
	FullDelayedAmountRange = 0.15
	// FullAmountHysteresis is the factor on both while the amount is 1, as the inverse may jump in phase on leaving it.
	FullAmountHysteresis = 2
	// A response with EchoEnergy of its energy later than EchoMs ripples too finely for the profiles, and is found by the score.
	EchoEnergy = 0.02
	EchoMs     = 3

	// ProbeAmount is the one amount that sound is tested with, until it shows a widener: any other gives the same sign.
	ProbeAmount = 0.8
	// ContrastDecay is the weight that a long frame leaves the sums of that test: 18 s, which AAC at 96 kbit/s can need.
	ContrastDecay = 0.98
	// MinSignificance begins an estimate, in deviations. Sums with random signs reach it less than once in 3 million tests.
	MinSignificance = 5.5
	// SweepSignificance is where all amounts begin to be scored, which most sound is spared.
	SweepSignificance = 2.5
	// LastingScore is what unwidened sound can score for ever.
	LastingScore = 0.01
	// MaxCodedAmount is the most that is undone after a low-rate codec, whose noise the full inverse raises by up to 30 dB.
	MaxCodedAmount = 0.9
	// The weights that a long frame leaves the recent and the long-term scores: memories of 1.4 s and 11 s.
	RecentScoreDecay   = 0.75
	LongTermScoreDecay = 0.97
	// ChangeScore is by how much the recent frames must prefer another amount for the older ones to be dropped.
	ChangeScore = 0.04
)

// The delay model. A depth is an echo's gain against the direct sound.
const (
	// MinEchoDepth is the least in the mid signal, and half of it in the side signal: rooms and notes leave as much.
	MinEchoDepth = 0.09
	// MaxEchoDepth is the most that is undone, which keeps the inverse from ringing.
	MaxEchoDepth = 0.85
	// HaasDepth in the side signal means that one channel is the other, late. There is no original to restore.
	HaasDepth = 0.7
	// MinSideEchoShare is the side signal's depth over the mid signal's. Below, the inverse would remove nearly all side signal.
	MinSideEchoShare = 0.25
	// MinEchoProminence is in deviations of the neighbouring lags, and half of it in the side signal: pitch ripples a cepstrum.
	MinEchoProminence = 4.5
	// HoldEchoShare is the share of its depth that an echo must keep in an echo frame.
	HoldEchoShare = 0.35
	// ScorePerEchoDepth gives a depth that is read from one long frame the same noise as a score has.
	ScorePerEchoDepth = 0.4
	// EchoMemory is how many echo frames a depth is averaged over.
	EchoMemory = 16
	// In multiples of the depth: a peak at twice the lag means a periodic sound, and a higher one anywhere or nearby is the cause.
	PeriodicPeak = 0.5
	StrongerPeak = 2
	NearbyPeak   = 1.25
)
