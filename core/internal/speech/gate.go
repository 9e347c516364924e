package speech

import "github.com/gst-soundstage/soundstage/core/internal/vec"

// gate decides whether anyone talks. A line of a song can pass for talk,
// so the gate asks for higher odds where there has lately been singing.
type gate struct {
	talk float32 // the highest recent log odds that someone talks
	sung float32 // the share of the last seconds in which someone sang
}

func (g *gate) update(vad activity) {
	g.talk = max(vad.talk, vadPole*g.talk, vec.Tiny)
	g.sung += (1 - songPole) * (linearStep(vad.song, notSung, surelySung) + vec.Tiny - g.sung)
	g.sung *= 1 - songRelease*linearStep(vad.talk, vadOpenInSong, surelyTalk)
}

// opening runs from 0 to 1.
func (g *gate) opening() float32 {
	song := linearStep(g.sung, songLow, songHigh)
	closed := vadClosed + song*(vadClosedInSong-vadClosed)
	open := vadOpen + song*(vadOpenInSong-vadOpen)
	return linearStep(g.talk, closed, open)
}
