package control

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/num/quat"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/catalog"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	"github.com/gst-soundstage/soundstage/internal/testkit/tracker"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/osc"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
)

var stereo = pcm.Format{Sample: pcm.F32, Rate: 48000, Layout: core.Stereo}

// job is a remote with one running stage.
type job struct {
	*Remote
	t        *testing.T
	stage    *Stage
	port     tracker.Tracker
	warnings chan error
	// written is the format of the last output.
	written pcm.Format
}

func newJob(t *testing.T, element effect.Element, headphones effect.Settings, plan Plan) *job {
	j := &job{t: t, port: tracker.New(t), warnings: make(chan error, 10)}
	remote, err := Start(element, nil, effect.Followers{Headphones: headphones}, j.port.Port, func(err error) { j.warnings <- err })
	expect.NoError(t, err)
	t.Cleanup(remote.Close)
	j.Remote = remote
	j.startStage(plan)
	return j
}

func (j *job) startStage(plan Plan) {
	plan.In = stereo
	if plan.Adapt == nil {
		plan.Adapt = func(settings effect.Settings) (effect.Settings, string) { return settings, "audio/x-raw" }
	}
	plan.Write = func(format pcm.Format, _ []byte) error {
		j.written = format
		return nil
	}
	stage, err := j.NewStage(plan)
	expect.NoError(j.t, err)
	j.t.Cleanup(stage.Close)
	j.stage = stage
}

func (j *job) send(address string, arguments ...any) error {
	return j.osc.handle(osc.Message{Address: address, Arguments: arguments})
}

// properties plays more than the latency, and then reads some properties of one of the elements.
func (j *job) properties(index int, names ...string) string {
	j.t.Helper()
	expect.NoError(j.t, j.stage.Push(make([]byte, 8192*stereo.FrameBytes())))
	var values []string
	for _, name := range names {
		value, err := j.stage.Row[index].GetProperty(name)
		expect.NoError(j.t, err)
		values = append(values, fmt.Sprint(value))
	}
	return strings.Join(values, " ")
}

func TestOSCReachesThePlayingStageAndLaterOnes(t *testing.T) {
	j := newJob(t, effect.Array, effect.Settings{"gain": "-3"}, Plan{})
	j.port.Send(tracker.Message("/headphones/ypr", 1, 2, 3), tracker.Message("/headphones/yaw", 22.1),
		tracker.Message("/wfsrender/source1/x", 4), tracker.Message("/wfsrender/source0::mute", 1), "junk")
	expect.Error(t, <-j.warnings, "bad packet 1 is ignored")
	expect.Equal(t, "while playing", j.properties(1, "yaw", "pitch", "roll", "gain"), "22.1 2 3 -3")
	expect.Equal(t, "the children's", fmt.Sprint(j.stage.parts[0].Settings), "map[source0::mute:true source1::x:4]")
	j.startStage(Plan{})
	expect.Equal(t, "in a later stage", j.properties(1, "yaw", "pitch", "roll", "gain"), "22.1 2 3 -3")

	_, err := Start(effect.Array, nil, effect.Followers{}, j.port.Port, nil)
	expect.Error(t, err, "osc: ", "127.0.0.1:"+j.port.Port, "in use")
	for range 9 {
		j.port.Send("junk")
	}
	expect.Error(t, <-j.warnings, "bad packet 10 is ignored")
	j.osc.ignore(err)
	j.Close()
	expect.Error(t, <-j.warnings, "11 bad packets")
}

func TestOSCSetsSwitchesChoicesAndLists(t *testing.T) {
	j := newJob(t, effect.Upmix, effect.Settings{}, Plan{FixedOutput: true})
	expect.NoError(t, j.send("/upmix/dialogue-lock", 1.0))
	expect.NoError(t, j.send("/upmix/method", "midside"))
	byName := j.properties(0, "dialogue-lock", "method")
	method, err := j.Lookup("upmix", "method")
	expect.NoError(t, err)
	midside, err := method.Read("midside")
	expect.NoError(t, err)
	expect.Equal(t, "by name", byName, fmt.Sprint("true ", midside))
	expect.NoError(t, j.send("/upmix/method", 0.0))
	expect.Equal(t, "by number", j.properties(0, "method"), "0")

	expect.NoError(t, j.send("/upmix/speaker-angles", 30.0, 0.0, -30.0))
	expect.Equal(t, "the headphones follow", j.properties(1, "speaker-angles"), "30,0,-30")
}

func TestEverySettingButAFileHasAnAddress(t *testing.T) {
	for _, element := range []effect.Element{effect.Upmix, effect.Array, effect.Headphones} {
		remote, err := Start(element, nil, effect.Followers{}, "", nil)
		expect.NoError(t, err)
		server := oscServer{remote: remote}
		for _, row := range catalog.Lookup(element.Name).Settings {
			message := osc.Message{Address: "/" + element.Name + "/" + row.Name, Arguments: []any{row.Default}}
			if row.Kind == setting.Text {
				message.Arguments = []any{""}
			}
			if row.File {
				expect.Error(t, server.handle(message), row.Name, "names a file")
			} else {
				expect.NoError(t, server.handle(message))
			}
		}
	}
}

func TestAChangeThatTheJobCannotFollowIsRefused(t *testing.T) {
	j := newJob(t, effect.Upmix, nil, Plan{FixedOutput: true})
	expect.Error(t, j.send("/upmix/layout", "7.1"), "channels")
	expect.Error(t, j.send("/upmix/speaker-gains", "1,2"), "speaker-gains")
	expect.Error(t, j.send("/headphones/yaw", 1.0), `no element "headphones"`)
	expect.Equal(t, "the layout", j.properties(0, "layout"), "0")
	expect.Equal(t, "the output", j.written.Layout, core.Surround51)

	refuseQuad := func(out pcm.Format) error {
		return map[core.Layout]error{core.Quad: errors.New("no quad")}[out.Layout]
	}
	j = newJob(t, effect.Upmix, nil, Plan{CheckOutput: refuseQuad})
	expect.NoError(t, j.send("/upmix/layout", 7.1))
	expect.Error(t, j.send("/upmix/layout", "quad"), "no quad")
	j.properties(0)
	expect.Equal(t, "an output that is free to change", j.written.Layout, core.Surround71)
}

func TestWhatAJobDerivesFollowsAChange(t *testing.T) {
	// As in the sink, an open layout is that of the device.
	j := newJob(t, effect.Upmix, nil, Plan{Adapt: func(settings effect.Settings) (effect.Settings, string) {
		out := pcm.Format{Rate: stereo.Rate}
		if effect.LayoutIsOpen(settings) {
			out.Layout = core.Quad
			settings = effect.Merge(settings, effect.Settings{"center-gain": "-6"})
		}
		return settings, out.Caps()
	}})
	expect.NoError(t, j.send("/upmix/layout", "3.0"))
	expect.Equal(t, "a setting that is no longer derived", j.properties(0, "center-gain"), "0")
	expect.Equal(t, "the chosen layout", j.written.Layout, core.Surround30)
	expect.NoError(t, j.send("/upmix/layout", "auto"))
	expect.Equal(t, "one that is derived again", j.properties(0, "center-gain"), "-6")
	expect.Equal(t, "the device's layout", j.written.Layout, core.Quad)
}

func TestBadMessagesSetNothing(t *testing.T) {
	j := newJob(t, effect.Array, effect.Settings{}, Plan{})
	for _, address := range []string{"/headphones/name", "/wfsrender/source0/name", "/wfsrender/source999/x", "/headphones"} {
		expect.Error(t, j.send(address, 1.0), "has no setting")
	}
	for _, arguments := range [][]any{nil, {1.0, 2.0}, {nil}, {"left"}, {math.NaN()}, {math.Inf(1)}, {361.0}} {
		expect.Error(t, j.send("/headphones/yaw", arguments...), "yaw")
	}
	expect.Error(t, j.send("/headphones/ypr", 1.0, 2.0, 999.0), "roll")
	expect.Error(t, j.send("/headphones/ypr", 1.0, 2.0, "3"), "3 numbers")
	expect.Error(t, j.send("/bridge/quat", 0.0, 0.0, 0.0, 0.0), "no rotation")
	expect.Error(t, j.send("/bridge/quat", math.NaN(), 0.0, 0.0, 0.0), "no rotation")
	expect.Error(t, j.send("/"+strings.Repeat("x", 5000), 1.0), "too long")
	expect.Error(t, j.send("/headphones/speaker-angles", strings.Repeat("1,", 5000)), "longer than")
	expect.Equal(t, "values", fmt.Sprint(j.values), "map[headphones:map[] wfsrender:map[]]")
}

// opentrack's yaw is positive to the right. It turns about y by that, about x by its pitch, and about z against its roll.
func TestOpentracksQuaternionTurnsTheHead(t *testing.T) {
	turn := func(degrees float64, axis quat.Number) quat.Number {
		return quat.Exp(quat.Scale(degrees*math.Pi/360, axis))
	}
	j := newJob(t, effect.Upmix, effect.Settings{}, Plan{})
	for _, want := range [][3]float64{{90, 0, 0}, {0, 30, 0}, {0, 0, 20}, {-135, -60, 100}, {40, 90, 0}, {40, -90, 0}} {
		q := quat.Mul(turn(-want[0], quat.Number{Jmag: 1}), turn(want[1], quat.Number{Imag: 1}))
		q = quat.Scale(-2, quat.Mul(q, turn(-want[2], quat.Number{Kmag: 1}))) // any multiple is the same rotation
		expect.NoError(t, j.send("/bridge/quat", q.Real, q.Imag, q.Jmag, q.Kmag))
		var got [3]float64
		_, err := fmt.Sscan(j.properties(1, "yaw", "pitch", "roll"), &got[0], &got[1], &got[2])
		expect.NoError(t, err)
		for i := range want {
			expect.Near(t, fmt.Sprint("angle ", i, " of ", want), got[i], want[i], 1e-6)
		}
	}
}
