package speech

// The numbers by which the post-filter shapes the network's masks. They were set on held-out
// scenes, and "make dialogue-trial" shows what a change does. None needs the network to learn again.
//
// A share is a part of the power of all sound. A pole is what a running mean keeps in one hop of 21 ms.

// The stretch. Masks up to the lower edge become 0, and those from the upper edge on become 1.
const (
	// The lower edge while someone talks: below it, a mask is mostly the music behind the voice.
	// Where nobody talks it rises to 1, so that music alone keeps its sound.
	talkingLowEdge = 0.15
	// The upper edge falls from 1 by this much where speech is alone, so that all of a voice gets one gain.
	soloEdgeDrop = 0.95
	// The edges stay this far apart, so that no mask switches from one frame to the next.
	minEdgeGap = 0.05
)

// Whether anyone talks.
const (
	// From the first log odds to the second, the gate opens. Lead instruments reach the first now and then.
	vadClosed, vadOpen = 0.5, 4
	vadPole            = 0.994 // 3.5 s: the highest log odds are held through the pauses of a sentence
	sharePole          = 0.98  // 1 s: of the powers that give the long-term share, and the makeup
	// From the first short-term share of speech to the second, the gate opens too. That is for a voice alone
	// that the detector misses, or that follows a song.
	dominantLow, dominantHigh = 0.87, 0.95
	shortSharePole            = 0.8 // 0.1 s: of the powers that give that share
	// A stream that begins within a word has no past. There, it opens by one frame's share of speech.
	startupLow, startupHigh = 0.3, 0.6
	startupPole             = 0.98 // 1 s, over which that rule fades
	// rumbleBands, up to 70 Hz, are below any voice, and so no evidence either way.
	rumbleBands = 3
)

// Whether a song is playing.
const (
	// In a song the gate opens between these log odds instead. The higher they are, the less speech over a song rises.
	vadClosedInSong, vadOpenInSong = 2, 6
	// From the first log odds of singing to the second, a frame counts as sung.
	notSung, surelySung = -4, 1
	songPole            = 0.997 // 7 s, which bridges the bars between two verses
	// From the first share of sung frames to the second, it is a song. Half a second of singing is enough.
	songLow, songHigh = 0.02, 0.07
	// Talk with these log odds ends a song, by this part in each hop: within a syllable or two.
	surelyTalk, songRelease = 8.5, 0.2
)

// Whether speech is alone. Its room and hiss then go with it, as they would flutter if left behind.
const (
	// From the first share of speech to the second, it is.
	soloLow, soloHigh = 0.91, 0.97
	// So it is at these shares, for a voice in a room, if the floor between its words is low.
	cleanLow, cleanHigh = 0.5, 0.7
	// The floor is the lowest recent power, as a share. Up to -24 dB it is room tone, and from -18 dB on it is music.
	roomFloor, musicFloor = 0.004, 0.015
	floorRise             = 1.05 // in a hop: 10 dB a second, to find music that begins
	minFloor              = 2e-4 // -37 dB, so that it has not far to rise after digital silence
)

// maxMakeup, 2.3 dB, limits how far the clearest bins of speech under loud music exceed the gain that was asked for.
const maxMakeup = 1.3
