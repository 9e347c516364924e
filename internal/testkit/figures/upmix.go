package main

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

// The channels of 5.1.
const fl, fr, fc, rl, rr = 0, 1, 2, 4, 5

func mains(y signal.Audio) signal.Audio { return y.Pick(fl, fr, fc, rl, rr) }

func share(y signal.Audio, channels ...int) float64 {
	return y.Pick(channels...).Power() / mains(y).Power()
}

func mean(x []float64) float64 { return stat.Mean(x, nil) }

// row is one line of a table, with a column for each effect.
type row struct {
	title, format string
	measure       func(effect) float64
}

func printRows(title string, rows []row, effects ...effect) {
	fmt.Println("\n" + title)
	for _, r := range rows {
		fmt.Print("| ", r.title, " |")
		for _, e := range effects {
			fmt.Printf(" "+r.format+" |", r.measure(e))
		}
		fmt.Println()
	}
}

var (
	noise  = signal.Noise(2, excerpt, 1).Plus(1, signal.Noise(1, excerpt, 2).Pan(0))
	speech = signal.Speech(excerpt)
	places = []float64{-0.7, 0, 0.5}
	voices = slices.Concat(signal.Voice(130, excerpt, 0), signal.Voice(190, excerpt, 1), signal.Voice(310, excerpt, 2))
	trio   = voices.Pick(0).Pan(places[0]).Plus(1, voices.Pick(1).Pan(places[1])).Plus(1, voices.Pick(2).Pan(places[2]))
	duo    = voices.Pick(0).Pan(-0.6).Plus(1, voices.Pick(1).Pan(0.1))
	hall   = voices.Pick(0).Plus(1, voices.Pick(1)).Reverb().Times(0.7)
)

var noiseRows = []row{
	{"Steady noise: artefacts", "%.1f dB", func(e effect) float64 { return mains(e(noise)).Artefacts(noise) }},
	{"The same: spectral kurtosis against the input's", "%.2f", func(e effect) float64 {
		return mains(e(noise)).Kurtosis() / noise.Kurtosis()
	}},
}

func artefactRows(music []signal.Audio) []row {
	return append(slices.Clip(noiseRows), []row{
		{"Two held notes close together: new tones", "%.1f dB", newTones},
		{"Speech over music: artefacts", "%.1f dB", func(e effect) float64 {
			return mean(over(music, func(x signal.Audio) float64 {
				return mains(e(x.Plus(1, speech.Pan(0)))).Artefacts(slices.Concat(x, speech))
			}))
		}},
		{"Music: artefacts", "%.1f dB", func(e effect) float64 {
			return mean(over(music, func(x signal.Audio) float64 { return mains(e(x)).Artefacts(x) }))
		}},
		{"Three dry sources: artefacts", "%.1f dB", func(e effect) float64 { return mains(e(trio)).Artefacts(voices) }},
		{"Two sources in a room: artefacts", "%.1f dB", func(e effect) float64 {
			return mains(e(duo.Plus(1, hall))).Artefacts(slices.Concat(voices[:2], hall))
		}},
	}...)
}

func newTones(e effect) float64 {
	var levels []float64
	for _, hz := range [][]float64{{440, 466}, {1000, 1010}, {110, 139}} {
		x := signal.Tone(hz[0], 0.05, 3*second).Pan(-0.6).Plus(1, signal.Tone(hz[1], 0.05, 3*second).Pan(0.4))
		levels = append(levels, mains(e(x)).Cut(second, 2*second).OtherTones(hz...))
	}
	return mean(levels)
}

func separationRows(music []signal.Audio) []row {
	spoken := func(e effect, channels ...int) float64 {
		return mean(over(music, func(x signal.Audio) float64 {
			own, _ := speech.Pan(0).Parts(x, e)
			return share(own, channels...)
		}))
	}
	played := func(channels ...int) func(effect) float64 {
		return func(e effect) float64 {
			return 100 * mean(over(music, func(x signal.Audio) float64 { return share(e(x), channels...) }))
		}
	}
	return []row{
		{"Change of total power, worst piece", "%.1f dB", func(e effect) float64 {
			return slices.Max(over(music, func(x signal.Audio) float64 { return math.Abs(signal.DB(mains(e(x)).Power() / x.Power())) }))
		}},
		{"Change in a third-octave band, worst of all pieces", "%.1f dB", func(e effect) float64 {
			return slices.Max(over(music, func(x signal.Audio) float64 {
				return floats.Distance(thirds(mains(e(x)), -11, 10), thirds(x, -11, 10), math.Inf(1))
			}))
		}},
		{"Music: share in the centre", "%.0f%%", played(fc)},
		{"Music: share in the surrounds", "%.0f%%", played(rl, rr)},
		{"Centred speech under equally loud music: share in the centre", "%.0f%%", func(e effect) float64 { return 100 * spoken(e, fc) }},
		{"The same: share in the surrounds", "%.0f dB", func(e effect) float64 { return signal.DB(spoken(e, rl, rr)) }},
		{"The surrounds favour reverberation over dry sound by", "%.1f dB", func(e effect) float64 {
			wet, dry := hall.Parts(duo, e)
			return signal.DB(share(wet, rl, rr) / share(dry, rl, rr))
		}},
		{"Diffuse noise: share in the surrounds", "%.0f%%", func(e effect) float64 {
			return 100 * share(e(signal.Noise(2, excerpt, 1)), rl, rr)
		}},
		{"The same: correlation of the left surround with its corner", "%.2f", func(e effect) float64 {
			y := e(signal.Noise(2, excerpt, 1))
			return math.Abs(y.Pick(rl).Correlation(y.Pick(fl)))
		}},
		{"One source: worst position error", "%.1f°", func(e effect) (worst float64) {
			for place := -1.0; place <= 1; place += 0.25 {
				worst = max(worst, misplaced(e(signal.Noise(1, second, 1).Pan(place)), place))
			}
			return worst
		}},
		{"Three sources at once: mean position error", "%.1f°", func(e effect) (sum float64) {
			for i, place := range places {
				source := voices.Pick(i).Pan(place)
				own, _ := source.Parts(trio.Plus(-1, source), e)
				sum += misplaced(own, place) / float64(len(places))
			}
			return sum
		}},
	}
}

func misplaced(y signal.Audio, place float64) float64 {
	return math.Abs(y.Heard(30, -30, 0) - signal.LawOfSines(place))
}

func downmixRow(music []signal.Audio) row {
	return row{"Music: error of the downmix by BS.775", "%.0f dB", func(e effect) float64 {
		return mean(over(music, func(x signal.Audio) float64 {
			y := e(x)
			folded := y.Pick(fl, fr).Plus(math.Sqrt2/2, y.Pick(fc, fc)).Plus(math.Sqrt2/2, y.Pick(rl, rr))
			return signal.DB(folded.Plus(-1, x).Power() / x.Power())
		}))
	}}
}

func printUpmix(music []signal.Audio) {
	const columns = "upmix, center-spread=0.5, surround"
	surround := ffmpegSurround()
	undelayed := elements("upmix rear-delay=0", 6)
	printRows(columns, artefactRows(music), undelayed, elements("upmix rear-delay=0 center-spread=0.5", 6), surround)
	printRows(columns, separationRows(music), elements("upmix", 6), elements("upmix center-spread=0.5", 6), surround)
	rows := append(separationRows(music), downmixRow(music))
	printRows("upmix, downmix=exact", rows, elements("upmix", 6), elements("upmix downmix=exact", 6))
}

func printMatrix(music []signal.Audio) {
	printRows("upmix method=matrix", append([]row{
		{"One channel alone: least share back in it", "%.1f%%", func(e effect) float64 {
			least := 1.0
			for _, c := range []int{fl, fr, fc, rl, rr} {
				least = min(least, share(e(music[0].Pick(0).MatrixEncoded(90, c)), c))
			}
			return 100 * least
		}},
		{"Speech in the centre, and a piece in each surround: mean share back in their own", "%.0f%%", func(e effect) float64 {
			var shares []float64
			for i := 1; i < len(music); i += 4 {
				sources := map[int]signal.Audio{
					fc: speech.MatrixEncoded(90, fc),
					rl: music[i-1].Pick(0).MatrixEncoded(90, rl),
					rr: music[i].Pick(0).MatrixEncoded(90, rr),
				}
				mix := sources[fc].Plus(1, sources[rl]).Plus(1, sources[rr])
				for c, source := range sources {
					own, _ := source.Parts(mix.Plus(-1, source), e)
					shares = append(shares, share(own, c))
				}
			}
			return 100 * mean(shares)
		}},
	}, noiseRows...), elements("upmix method=matrix", 6))
}
