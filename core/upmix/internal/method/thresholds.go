package method

// The numbers that the adaptive method and the matrix decoder were tuned by. "make figures" shows what a change does.

// Time constants of the running means, in seconds.
const (
	fastTime     = 0.046 // follows a source that jumps
	mediumTime   = 0.26  // sets the powers; if shorter, close notes warble
	slowTime     = 4     // sets a source's position, until a change is detected
	residualTime = 0.035 // of the fast mean's departure from the slow one
	varianceTime = 0.6   // of the departure that chance alone gives
)

// The detection of a change in panning. Residuals and variances are squares, in units of coherence.
const (
	// The slow mean is let go once the residual is this many times the variance. Notes that beat stay below it.
	changeRatio = 32
	// minVariance keeps a pure tone, which has none, from counting as a change all the time.
	minVariance = 5e-4
	// noiseVariance is about that of steady noise, in the middle of the range. It is added wherever the variance divides.
	noiseVariance = 0.02
)

// Diffuseness is a band's incoherent power over its power on the minor axis. It is about 1 for diffuse sound, and less
// for dry sources that take turns. Its mean over time and frequency says which of the two a programme has.
const (
	maxDiffuseness        = 1.2
	diffusenessTime       = 2         // s, of that mean
	meanLowHz, meanHighHz = 100, 6000 // the bands in that mean
	initialDiffuseness    = 0.72      // that mean at a stream's start: a dry programme
	// From the first mean to the second, the ambience's share goes to steadyShare: there is little dry sound to keep out.
	mixedDiffuseness, wetDiffuseness = 0.77, 0.86
	// So it does in a band that has this share of incoherent power, as two independent noises have. Rain then does not flutter.
	independentNoiseShare = 0.38
)

// The ambience's share of the power on the minor axis.
const (
	ambienceOdds = 0.24 // scales the evidence for ambience to odds; more sends more dry sound behind
	maxShare     = 0.92
	steadyShare  = 0.45
	// A minor axis with less than this share of the band's power, -45 dB, is lost in rounding.
	minMinorPower = 3e-5
	// The ratio of the levels over these two times, in seconds, tells a reverberant decay from an onset.
	levelTime, pastLevelTime = 0.047, 0.078
	maxDecayRatio            = 4
	// Half of diffuse sound lies on the major axis, where it cannot be told from the source. The power on
	// the minor axis is played this much stronger instead, at the cost of the whole band.
	ambienceMakeup = 2.5
	// maxPowerBoost, 6 dB, is the most by which a band is raised to keep its power.
	maxPowerBoost = 4
)

// How the adaptive method falls back to plain stereo in a band with sound at both sides.
const (
	leakOdds        = 0.03 // scales a band's width to the odds that its centre plays wide; more takes dialogue out of the centre
	incoherentWidth = 1.9  // how much incoherent power counts as wide, beside that which is out of phase
	// centeredPosition is the pan position, of 1 at an edge, within which a source counts as centred.
	centeredPosition = 0.004
)

// The matrix decoder's prior, which is 1 for a channel in full use.
const (
	usageTime   = 2    // s over which it learns which channels are in use
	fullUsage   = 0.12 // of the busiest channel's bands: with as many, a channel is in full use
	minPrior    = 0.03 // so that a channel which was idle can be found at once
	centerPrior = 0.4  // is added, as dialogue is always expected

	nullDepth = 1e-4 // -40 dB: the least that is left of a band when one channel is cancelled
	// The fast mean takes the place of the medium one where this many times their distance exceeds the variance.
	fastMeanBias      = 2
	minMatrixVariance = 0.002
)

// The mono downmix.
const (
	dominanceTime       = 0.5 // s over which the channels' levels are compared
	dominanceHysteresis = 2   // the power ratio, 3 dB, at which the other channel becomes dominant
	// Below this |λ_V*|, the two roots of Luo's eq. 8 are about equally good.
	ambiguousLambda = 0.5
)
