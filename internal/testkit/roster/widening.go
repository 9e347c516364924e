package roster

import (
	"github.com/gst-soundstage/soundstage/core/widening"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
)

var canceller = Element{
	Name: "widencancel", Page: "widening",
	Conformance: []Variant{
		{"widencancel amount=0.5",
			"amount=1 mode=detect mode=cancel model=delay delay=60 feedback=0.1 amount=-1 estimator=slope model=auto " +
				"amount=0.8 model=crosstalk crosstalk-gain=0.4 crosstalk-delay=0.5 phantom-gain=0.3"},
	},
	Soak: []Variant{
		{"widencancel",
			"amount=0.7 amount=-1 model=delay model=filter model=auto estimator=slope estimator=coherence mode=detect " +
				"mode=cancel delay=80 interval=1000000 model=crosstalk crosstalk-gain=0.4 crosstalk-delay=0.5 " +
				"phantom-gain=0.3"},
	},
	Subjects: []Subject{
		cancelSubject("blind", func(*widening.CancelConfig) {}),
		cancelSubject("slope", func(c *widening.CancelConfig) { c.Estimator = widening.Slope }),
		cancelSubject("filter", func(c *widening.CancelConfig) { c.Amount = 0.7 }),
		cancelSubject("delay", func(c *widening.CancelConfig) { c.Model, c.Amount = widening.ModelDelay, 1 }),
		cancelSubject("crosstalk", func(c *widening.CancelConfig) { c.Model, c.Amount = widening.ModelCrosstalk, 1 }),
		cancelSubject("virtualizer", func(c *widening.CancelConfig) { c.Model, c.Amount = widening.ModelVirtualizer, 0.7 }),
		cancelSubject("response", func(c *widening.CancelConfig) { c.Response, c.Amount = lopsided(-0.5), 0.9 }),
	},
}

var widener = Element{
	Name: "widen", Page: "widening",
	Conformance: []Variant{
		{"widen",
			"amount=0.1 model=delay delay=3 drymix=0.2 crossfeed=0.8 delay=100 limiter=true model=filter " +
				"model=crosstalk crosstalk-gain=0.4 crosstalk-delay=0.5 phantom-gain=0.3"},
	},
	Soak: []Variant{
		{"widen",
			"amount=0 amount=1 model=delay model=filter delay=1 delay=100 limiter=true feedback=0.9 model=crosstalk " +
				"crosstalk-gain=0.4 crosstalk-delay=0.5 phantom-gain=0.3"},
	},
	Subjects: []Subject{
		widenSubject("virtualizer", widening.ModelVirtualizer),
		widenSubject("response", widening.ModelResponse),
		widenSubject("crosstalk", widening.ModelCrosstalk),
		widenSubject("filter", widening.ModelFilter),
		widenSubject("delay", widening.ModelDelay),
	},
}

// lopsided is a widener whose channels echo into each other, after 1 and 4 ms.
func lopsided(firstEcho float32) *widening.Response {
	h := signal.Silence(4, 200)
	h[0][0], h[3][0], h[1][48], h[2][192] = 1, 1, firstEcho, -0.3
	response, _ := widening.NewResponse(signal.Rate, h) // nil would fail every test
	return response
}

var systemChanges = []change{
	{"Model", widening.ModelFilter}, {"Amount", 0.5}, {"Amount", 0}, {"Response", lopsided(-0.2)},
	{"H1", widening.Filter{B: []float64{1, 0.2}, A: []float64{1}}},
	{"H2", widening.Filter{B: []float64{0, -0.2}, A: []float64{1}}}, {"FilterGain", 0.8},
	{"Delay", 7}, {"Feedback", 0.1}, {"Crossfeed", 0.1}, {"DryMix", 1},
	{"Crosstalk.Gain", 0.4}, {"Crosstalk.Delay", 0.3}, {"Crosstalk.LowPass", 3000}, {"Crosstalk.HighPass", 300},
	{"Crosstalk.HighPassQ", 0.7}, {"Crosstalk.PhantomGain", 0.3}, {"Crosstalk.PhantomDelay", 0.5}, {"Crosstalk.PhantomLowPass", 1000},
}

func cancelSubject(name string, vary func(*widening.CancelConfig)) Subject {
	cfg := widening.DefaultCancelConfig()
	vary(&cfg)
	return newSubject("widencancel/"+name, 2, 2, cfg, widening.NewCanceller,
		append([]change{{"Estimator", 1 - cfg.Estimator}, {"StepSize", 100}, {"Mode", widening.Detect}}, systemChanges...))
}

func widenSubject(name string, model widening.Model) Subject {
	cfg := widening.DefaultWidenConfig()
	cfg.Model, cfg.Response, cfg.Limiter = model, lopsided(-0.5), true
	return newSubject("widen/"+name, 2, 2, cfg, widening.NewWidener, append([]change{{"Limiter", false}}, systemChanges...))
}
