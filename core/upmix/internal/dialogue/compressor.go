package dialogue

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// compressor is night mode. It lowers all channels by one gain while what is not speech is louder than the
// dialogue has been. The gain is never above one. The speech in such a scene is raised by as much beforehand, so it stays.
type compressor struct {
	hopSeconds float64
	amount     ramp.Fader

	hopLevel    float64 // of the input's newest hop
	envelope    float64 // the level over peakTime, at the end of that hop
	peak        float64 // the highest envelope in that hop
	total       float64 // the level over sceneTime
	speech      float64 // the part of it that is speech
	confidence  float64 // from 0 to 1, that the total is all one voice
	logDialogue float64
	speechTime  float64 // s of speech in logDialogue

	reduction, peakReduction float64 // natural logarithms of the factors by which the power is lowered
	holdLeft                 float64 // s
	gain                     float32
}

func newCompressor(rate, hop int) *compressor {
	return &compressor{hopSeconds: float64(hop) / float64(rate), amount: ramp.NewFader(rate, hop)}
}

func (c *compressor) reset() {
	c.amount.Settle()
	*c = compressor{hopSeconds: c.hopSeconds, amount: c.amount, gain: 1, logDialogue: math.Log(defaultDialogue), speechTime: defaultWeight}
}

func (c *compressor) active() bool { return c.amount.Gain() > 0 || c.amount.Target() > 0 }

// smooth moves a mean towards a value, with a time constant.
func smooth(mean, value, timeConstant, elapsed float64) float64 {
	return value + math.Exp(-elapsed/timeConstant)*(mean-value)
}

// lookAhead measures the input, which is a hop ahead of the output.
func (c *compressor) lookAhead(src [][]float32) {
	const parts = 4 // of the default hop, each is about as long as peakTime
	length := len(src[0]) / parts
	c.hopLevel, c.peak = 0, 0
	for part := range parts {
		level := vec.Tiny
		for _, plane := range src {
			x := plane[part*length : (part+1)*length]
			level += float64(vec.Dot(x, x)) / float64(length)
		}
		c.envelope = smooth(c.envelope, level, peakTime, c.hopSeconds/parts)
		c.hopLevel += level / parts
		c.peak = max(c.peak, c.envelope)
	}
}

// apply lowers a hop of the output. The input had the levels of block, and its speech then got dialogueGain.
func (c *compressor) apply(dst [][]float32, block levels, dialogueGain float32) {
	c.total = smooth(c.total, c.hopLevel, sceneTime, c.hopSeconds)
	c.speech = smooth(c.speech, float64(block.speech)+vec.Tiny*vec.Tiny, sceneTime, c.hopSeconds)
	speechShare := min(c.speech/c.total, 1)
	c.confidence = voiceConfidence(speechShare)
	c.updateDialogueLevel(block, speechShare)

	playedDialogue := c.dialogueLevel() * float64(max(dialogueGain*dialogueGain, 1))
	threshold := sceneThreshold * playedDialogue
	c.updateReduction(sceneLevel(c.total-c.speech, block, threshold) / threshold)
	peakExcess := (c.peak - speechCrest*float64(block.speech)) / (peakThreshold * playedDialogue)
	released := smooth(c.peakReduction, vec.Tiny, peakReleaseTime, c.hopSeconds)
	c.peakReduction = max(math.Log(max(peakExcess, 1))-c.reduction, released)

	c.amount.Next()
	from := c.gain
	c.gain = c.toGain(-c.reduction - c.peakReduction)
	for _, plane := range dst {
		vec.Ramp(plane, from, c.gain)
	}
	if !c.active() {
		c.reset()
	}
}

func (c *compressor) dialogueLevel() float64 { return max(math.Exp(c.logDialogue), minDialogue) }

// toGain is the gain for a logarithm of power, by the amount that is set.
func (c *compressor) toGain(logPower float64) float32 {
	return float32(math.Exp(float64(c.amount.Gain()) * logPower / 2))
}

// speechGain is the gain for the speech of the block at hand. Where the scene has paused, that is speech alone, and keeps its level.
func (c *compressor) speechGain(block levels) float32 {
	if !c.active() {
		return 1
	}
	var voiceReduction float64
	dialogue := c.dialogueLevel()
	background := float64(block.speech + block.rest - block.expected)
	if background > sceneThreshold*dialogue {
		voice := max(c.speech, float64(block.speech)/blockCrest)
		voiceReduction = (1 - c.confidence) * math.Log(max(voice/(voiceThreshold*dialogue), 1))
	}
	return c.toGain(max(c.reduction-voiceReduction, 0))
}

// voiceConfidence says from 0 to 1 how surely a share of all power is a voice.
func voiceConfidence(share float64) float64 {
	return max(0, min((share-possibleVoiceShare)/(certainVoiceShare-possibleVoiceShare), 1))
}

// sceneLevel is the mean level of what is not speech, or what the latest block foretells of it. A scene
// that breaks in on dialogue is partly taken for speech at first, so there a possible voice counts with it.
func sceneLevel(mean float64, block levels, threshold float64) float64 {
	speech, rest := float64(block.speech), float64(block.rest)
	confidence := voiceConfidence(float64(block.expected) / (speech + rest + vec.Tiny))
	onset := rest + (1-confidence)*speech
	if onset >= onsetRatio*max(mean, threshold) {
		return onset / onsetCrest
	}
	return max(mean, rest/blockCrest)
}

// updateDialogueLevel moves it the more, the clearer the speech is. Without speech, it holds.
func (c *compressor) updateDialogueLevel(block levels, share float64) {
	if block.speech > block.rest && float64(block.speech) > max(c.speech/pauseRatio, minSpeech) {
		weight := c.hopSeconds * share * share * share * share
		c.speechTime = min(c.speechTime+weight, dialogueTime)
		c.logDialogue += weight / c.speechTime * (math.Log(c.speech) - c.logDialogue)
	}
}

// updateReduction takes the ratio by which the scene exceeds its threshold. The attack is instant.
func (c *compressor) updateReduction(excess float64) {
	wanted := compressionSlope*math.Log(max(excess, 1)) + vec.Tiny
	c.holdLeft -= c.hopSeconds
	if wanted > c.reduction-holdRange {
		c.holdLeft = holdTime
	}
	if c.holdLeft <= 0 {
		c.reduction = smooth(c.reduction, wanted, releaseTime, c.hopSeconds)
	}
	c.reduction = max(wanted, smooth(c.reduction, wanted, speechReleaseTime, c.confidence*c.hopSeconds))
}
