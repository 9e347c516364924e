package speech

// The numbers by which the post-filter shapes the network's masks. They were set on held-out
// scenes, and "make dialogue-trial" shows what a change does. None needs the network to learn again.
//
// A share is a part of the power of all sound. A pole is what a running mean keeps in one hop of 21 ms.

// The stretch. Masks up to the lower edge become 0, and those from the upper edge on become 1.
const (
	// The lower edge while someone talks: below it, a mask is mostly the music behind the voice.
	// Where nobody talks it rises to 1, so that music alone keeps its sound.
	talkingLowEdge = 0.25
	// The upper edge falls from 1 by this much where speech is alone, so that all of a voice gets one gain.
	soloEdgeDrop = 0.9
	// The edges stay this far apart, so that no mask switches from one frame to the next.
	minEdgeGap = 0.05
)

// Whether anyone talks.
const (
	// From the first log odds to the second, the gate opens. Lead instruments and singers reach the first more often.
	vadClosed, vadOpen = 2, 5
	vadPole            = 0.99 // 2 s: the highest log odds are held through the pauses of a sentence
	sharePole          = 0.98 // 1 s: of the powers that give the shares, and the makeup
	// From the first share of speech to the second it opens too, for a voice alone that the detector misses.
	dominantLow, dominantHigh = 0.87, 0.95
	// A stream that begins within a word has no past. There, it opens by one frame's share of speech.
	startupLow, startupHigh = 0.7, 0.9
	startupPole             = 0.95 // 0.4 s, over which that rule fades
	// rumbleBands, up to 70 Hz, are below any voice, and so no evidence either way.
	rumbleBands = 3
)

// Whether speech is alone. Its room and hiss then go with it, as they would flutter if left behind.
const (
	// From the first share of speech to the second, it is.
	soloLow, soloHigh = 0.95, 0.985
	// So it is at these shares, for a voice in a room, if the floor between its words is low.
	cleanLow, cleanHigh = 0.65, 0.85
	// The floor is the lowest recent power, as a share. Up to -27 dB it is room tone, and from -21 dB on it is music.
	roomFloor, musicFloor = 0.002, 0.008
	floorRise             = 1.05 // in a hop: 10 dB a second, to find music that begins
	minFloor              = 2e-4 // -37 dB, so that it has not far to rise after digital silence
)

// maxMakeup, 2.3 dB, limits how far the clearest bins of speech under loud music exceed the gain that was asked for.
const maxMakeup = 1.3
