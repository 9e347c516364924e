package upmix

import (
	"math"

	"github.com/gst-soundstage/soundstage/core/internal/ramp"
	"github.com/gst-soundstage/soundstage/core/internal/vec"
)

// Levels are mean squares, summed over the channels, and headrooms are their ratios to the dialogue's.
const (
	usualDialogue    = 2e-3 // -27 dBFS, until some has been heard
	quietestDialogue = 1e-5
	sceneHeadroom    = 2   // what is not speech may be this loud
	speechHeadroom   = 1.5 // and so may a doubtful voice in a loud scene, such as a singer's
	burstHeadroom    = 8   // and so may the first milliseconds of a bang
	blockCrest       = 4   // one block counts as a scene that is this much quieter
	onsetJump        = 8   // unless it is this far above both the scene and what is allowed
	onsetCrest       = 1.5 // and then as one that is this much quieter
	squeeze          = 0.9 // the share of a scene's excess in dB that is taken off
	// Between these shares of all power, a voice goes from doubtful to certain.
	doubtfulShare, certainShare = 0.65, 0.9
)

// Times, in seconds.
const (
	sceneTime    = 0.4
	burstTime    = 0.005
	dialogueTime = 15   // of speech, over which its level is averaged
	priorTime    = 0.05 // of speech, which usualDialogue counts as
	// The gain holds, so as not to follow beats or shots. It comes back sooner once people talk.
	nightHoldTime, nightReleaseTime, talkReleaseTime = 2, 3, 0.6
	burstReleaseTime                                 = 0.03
)

// night lowers all channels by one gain while what is not speech is louder than the dialogue has been.
// The gain is never above one. The speech in such a scene is lifted by as much beforehand, so it stays.
type night struct {
	hopSeconds float64
	amount     ramp.Fader

	newest, burst float64 // the level of the input's newest hop, and its highest over burstTime
	recent        float64 // the level over burstTime at the end of that hop
	all, speech   float64 // levels over sceneTime
	certainty     float64 // that all of that is a voice
	logDialogue   float64
	evidence      float64 // s of speech in logDialogue

	cut, burstCut float64 // logarithms of the factors by which the power is lowered
	holding       float64 // s
	gain          float32
}

func newNight(rate, hop int) *night {
	return &night{hopSeconds: float64(hop) / float64(rate), amount: ramp.NewFader(rate, hop)}
}

func (n *night) configure(cfg Config) { n.amount.Aim(float32(cfg.NightMode)) }

func (n *night) reset() {
	n.amount.Settle()
	*n = night{hopSeconds: n.hopSeconds, amount: n.amount, gain: 1, logDialogue: math.Log(usualDialogue), evidence: priorTime}
}

func (n *night) active() bool { return n.amount.Gain() > 0 || n.amount.Target() > 0 }

// towards moves a mean with a time constant.
func towards(mean, value, seconds, elapsed float64) float64 {
	return value + math.Exp(-elapsed/seconds)*(mean-value)
}

// lookAhead measures the input, which is a hop ahead of the output.
func (n *night) lookAhead(src [][]float32) {
	const parts = 4
	length := len(src[0]) / parts
	n.newest, n.burst = 0, 0
	for part := range parts {
		level := vec.Tiny
		for _, plane := range src {
			x := plane[part*length : (part+1)*length]
			level += float64(vec.Dot(x, x)) / float64(length)
		}
		n.recent = towards(n.recent, level, burstTime, n.hopSeconds/parts)
		n.newest, n.burst = n.newest+level/parts, max(n.burst, n.recent)
	}
}

// apply lowers a hop of the output. The input had the powers found, and its speech then got dialogueGain.
func (n *night) apply(dst [][]float32, found powers, dialogueGain float32) {
	n.all = towards(n.all, n.newest, sceneTime, n.hopSeconds)
	n.speech = towards(n.speech, float64(found.speech)+vec.Tiny*vec.Tiny, sceneTime, n.hopSeconds)
	share := min(n.speech/n.all, 1)
	n.certainty = certaintyOf(share)
	n.learn(found, share)
	heard := n.dialogue() * float64(max(dialogueGain*dialogueGain, 1))
	allowed := sceneHeadroom * heard
	n.followScene(sceneLevel(n.all-n.speech, found, allowed) / allowed)
	// The network's window has barely seen the end of the newest hop, so a voice gets a wide margin.
	burst := (n.burst - 16*float64(found.speech)) / (burstHeadroom * heard)
	n.burstCut = max(math.Log(max(burst, 1))-n.cut, towards(n.burstCut, vec.Tiny, burstReleaseTime, n.hopSeconds))

	n.amount.Next()
	from := n.gain
	n.gain = n.factor(-n.cut - n.burstCut)
	for _, plane := range dst {
		vec.Ramp(plane, from, n.gain)
	}
	if !n.active() {
		n.reset()
	}
}

func (n *night) dialogue() float64 { return max(math.Exp(n.logDialogue), quietestDialogue) }

// factor is the gain for a logarithm of power, by the amount that is set.
func (n *night) factor(logPower float64) float32 {
	return float32(math.Exp(float64(n.amount.Gain()) * logPower / 2))
}

// lift is the gain for the speech of the block at hand. Where the scene has paused, that is speech alone, and keeps its level.
func (n *night) lift(block powers) float32 {
	if !n.active() {
		return 1
	}
	var voiceCut float64
	if dialogue := n.dialogue(); float64(block.speech+block.rest-block.expected) > sceneHeadroom*dialogue {
		voiceCut = (1 - n.certainty) * math.Log(max(max(n.speech, float64(block.speech)/blockCrest)/(speechHeadroom*dialogue), 1))
	}
	return n.factor(max(n.cut-voiceCut, 0))
}

// certaintyOf says from 0 to 1 how surely a share of all power is a voice.
func certaintyOf(share float64) float64 {
	return max(0, min((share-doubtfulShare)/(certainShare-doubtfulShare), 1))
}

// sceneLevel is the mean level of what is not speech, or what the latest block foretells of it. A scene
// that breaks in on dialogue is partly taken for speech at first, so there a doubtful voice counts with it.
func sceneLevel(mean float64, block powers, allowed float64) float64 {
	speech, rest := float64(block.speech), float64(block.rest)
	if sudden := rest + (1-certaintyOf(float64(block.expected)/(speech+rest+vec.Tiny)))*speech; sudden >= onsetJump*max(mean, allowed) {
		return sudden / onsetCrest
	}
	return max(mean, rest/blockCrest)
}

// learn moves the dialogue's level, the more the clearer the speech is. It forgets only as it learns.
func (n *night) learn(found powers, share float64) {
	if found.speech > found.rest && float64(found.speech) > max(n.speech/4, quietestDialogue/100) {
		weight := n.hopSeconds * share * share * share * share
		n.evidence = min(n.evidence+weight, dialogueTime)
		n.logDialogue += weight / n.evidence * (math.Log(n.speech) - n.logDialogue)
	}
}

// followScene takes the ratio by which the scene is too loud.
func (n *night) followScene(excess float64) {
	const near = 0.25 // 1 dB
	wanted := squeeze*math.Log(max(excess, 1)) + vec.Tiny
	if n.holding -= n.hopSeconds; wanted > n.cut-near {
		n.holding = nightHoldTime
	}
	if n.holding <= 0 {
		n.cut = towards(n.cut, wanted, nightReleaseTime, n.hopSeconds)
	}
	n.cut = max(wanted, towards(n.cut, wanted, talkReleaseTime, n.certainty*n.hopSeconds))
}
