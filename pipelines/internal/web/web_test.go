package web

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"net"
	"net/http"
	"net/http/cookiejar"
	"slices"
	"strings"
	"testing"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/internal/preset"
	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
	signal "github.com/gst-soundstage/soundstage/internal/testkit/testsignal"
	"github.com/gst-soundstage/soundstage/pipelines/internal/control"
	"github.com/gst-soundstage/soundstage/pipelines/internal/effect"
	"github.com/gst-soundstage/soundstage/pipelines/internal/pcm"
	"github.com/gst-soundstage/soundstage/pipelines/internal/relay"
)

// site is a served job with one running stage, and a browser for it.
type site struct {
	t         *testing.T
	server    *Server
	stage     *control.Stage
	multiplex *Multiplex
	client    *http.Client
}

func newSite(t *testing.T, address string, element effect.Element, settings effect.Settings) *site {
	t.Setenv("XDG_DATA_HOME", t.TempDir())
	remote, err := control.Start(element, settings, effect.Followers{}, "", nil)
	expect.NoError(t, err)
	remote.Meter()
	s := &site{t: t, multiplex: &Multiplex{}, client: &http.Client{Transport: &http.Transport{}}}
	s.stage, err = remote.NewStage(control.Plan{
		In:    pcm.Format{Sample: pcm.F32, Rate: signal.Rate, Layout: core.Stereo},
		Adapt: func(settings effect.Settings) (effect.Settings, string) { return settings, "audio/x-raw" },
		Write: func(pcm.Format, []byte) error { return nil },
	})
	expect.NoError(t, err)
	t.Cleanup(s.stage.Close)
	s.server, err = Start(address, Job{Remote: remote, Multiplex: s.multiplex})
	expect.NoError(t, err)
	t.Cleanup(s.server.Close)
	return s
}

// ask takes a request such as "GET /metrics", and headers as pairs of a name and a value.
func (s *site) ask(line, body string, headers ...string) (status int, answer string) {
	s.t.Helper()
	method, path, _ := strings.Cut(line, " /")
	root, _, _ := strings.Cut(s.server.URL, "?")
	request, err := http.NewRequest(method, root+path, strings.NewReader(body))
	expect.NoError(s.t, err)
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	if host := request.Header.Get("Host"); host != "" {
		request.Host = host
	}
	response, err := s.client.Do(request)
	expect.NoError(s.t, err)
	defer func() { expect.NoError(s.t, response.Body.Close()) }()
	text, err := io.ReadAll(response.Body)
	expect.NoError(s.t, err)
	return response.StatusCode, string(text)
}

func (s *site) expect(status int, line, body string, parts ...string) {
	s.t.Helper()
	got, answer := s.ask(line, body)
	expect.Equal(s.t, line+" "+body[:min(len(body), 40)], got, status)
	expect.Contains(s.t, answer, parts...)
}

func (s *site) roomAfter(x signal.Audio) (room control.Room) {
	expect.NoError(s.t, s.stage.Push(x.Raw()))
	_, answer := s.ask("GET /api/status", "")
	expect.NoError(s.t, json.Unmarshal([]byte(answer), &room))
	return room
}

func TestSettingsChangeTogetherOrNotAtAll(t *testing.T) {
	s := newSite(t, "0", effect.Upmix, effect.Settings{"center-gain": "-3"})
	const element = " /api/elements/upmix"
	s.expect(200, "GET"+element, "", `"center-gain":-3`, `"limiter":true`, `"method":"adaptive"`, `"multichannel":"remix"`)
	s.expect(200, "PATCH"+element, `{"night-mode": 0.5, "dialogue-lock": true, "layout": "5.0"}`, `"night-mode":0.5`, `"layout":"5.0"`)
	s.expect(400, "PATCH"+element, `{"night-mode": 0.1, "center-gain": 99}`, "center-gain", "-96 to 24")
	s.expect(400, "PATCH"+element, `{"night-mode": 0.1, "speaker-gains": "1,2"}`, "speaker-gains")
	s.expect(400, "PATCH"+element, `{"loudness": 1}`, "no setting")
	s.expect(400, "PATCH"+element, `{"limiter": [1]}`, "limiter")
	s.expect(400, "PATCH"+element, `[`, "no JSON object")
	s.expect(413, "PATCH"+element, `{"layout": "`+strings.Repeat("5", maxBodyBytes)+`"}`)
	s.expect(404, "GET /api/elements/widen", "")
	s.expect(200, "GET"+element, "", `"night-mode":0.5`, `"dialogue-lock":true`)
	expect.Equal(t, "loudspeakers", len(s.roomAfter(signal.Silence(2, signal.Rate/2)).Speakers), 5)
}

func TestPresetsAreLoadedAndSaved(t *testing.T) {
	s := newSite(t, "0", effect.Upmix, effect.Settings{"rear-delay": "20"})
	s.expect(200, "POST /api/elements/upmix/presets/film", "", `"dialogue-lock":true`, `"rear-delay":20`)
	s.expect(404, "POST /api/elements/upmix/presets/opera", "", "opera", "film")
	s.expect(200, "PUT /api/elements/upmix/presets/my%20den", "")
	s.expect(400, "PUT /api/elements/upmix/presets/..%2Fden", "", "no name for a preset")
	s.expect(200, "GET /api/elements", "", `"my den"`, `"name":"night-mode"`)
	saved, err := preset.Load("upmix", "my den")
	expect.NoError(t, err)
	expect.Equal(t, "what is saved", fmt.Sprint(saved), "map[center-spread:0.65 dialogue-lock:true rear-delay:20 surround-gain:-3]")
}

func TestTheRoomHasEachLoudspeakersPlaceAndLevel(t *testing.T) {
	s := newSite(t, "0", effect.Upmix, effect.Settings{"layout": "3.0"})
	speakers := s.roomAfter(signal.Tone(1000, 0.5, 2*signal.Rate).Spread(1, 0)).Speakers
	left := speakers[0]
	expect.Equal(t, "name", left.Name, "front left")
	expect.Near(t, "angle", math.Atan2(left.Y, left.X)*180/math.Pi, 30, 1e-9)
	expect.Near(t, "level of a sine at half scale, dB", left.Level, -9.03, 0.3)
	expect.AtMost(t, "level on the right, dB", speakers[1].Level, -60)
	s.expect(200, "GET /metrics", "", `soundstage_speaker_level_db{channel="1"} -9`)
}

func TestAnArrayHasSourcesAndShowsNoFile(t *testing.T) {
	s := newSite(t, "0", effect.Array, effect.Settings{"array": "../../../core/wfs/testdata/room.asd", "positions": "3,1;3,-1"})
	s.expect(200, "PATCH /api/elements/wfsrender", `{"source1::y": -2}`, `"source1::y":-2`)
	s.expect(400, "PATCH /api/elements/wfsrender", `{"array": "other.asd"}`, "names a file")
	room := s.roomAfter(signal.Silence(2, 4096))
	expect.Equal(t, "sources", fmt.Sprint(room.Sources), "[{source0 3 1 true} {source1 3 -2 true}]")
	expect.Equal(t, "the channel after two that are skipped", room.Speakers[5].Channel, 8)
	_, answer := s.ask("GET /api/status", "")
	expect.Equal(t, "the file is named", strings.Contains(answer, "room.asd"), false)
}

func TestABroadcastsReportBecomesTracksAndMetrics(t *testing.T) {
	s := newSite(t, "0", effect.Upmix, nil)
	s.multiplex.Add(relay.Event{
		"event": "status", "pid": 257, "state": "recoding", "loudness": -23.5, "input-loudness": nil, "errors": int64(3),
	})
	s.multiplex.Add(relay.Event{"event": "multiplex", "packets": int64(1000)})
	for i := range 2 * keptFindings {
		s.multiplex.Add(relay.Event{"event": "begin", "pid": 257, "time": i})
	}
	s.expect(200, "GET /metrics", "", `soundstage_track_loudness_lufs{pid="257"} -23.5`, `soundstage_track_errors_total{pid="257"} 3`,
		`soundstage_track_state{pid="257",state="recoding"} 1`, "soundstage_packets_total 1000")
	tracks, _ := s.multiplex.snapshot()
	expect.Equal(t, "findings", len(tracks[0].Findings), keptFindings)
	expect.Equal(t, "the first of them", tracks[0].Findings[0]["time"], any(2*keptFindings-1))
}

func TestAnotherSiteIsRefused(t *testing.T) {
	s := newSite(t, "0", effect.Upmix, nil)
	expect.Equal(t, "it listens on the loopback address", strings.HasPrefix(s.server.URL, "http://127.0.0.1:"), true)
	s.expect(200, "GET /", "", "<html")
	own := strings.TrimSuffix(s.server.URL, "/")
	for header, want := range map[[2]string]int{
		{"Origin", own}: 200, {"Origin", "http://other.invalid"}: 403, {"Origin", "null"}: 403, {"Origin", "http://127.0.0.1:1"}: 403,
		{"Host", "localhost:80"}: 200, {"Host", "other.invalid"}: 403, {"Host", "localhost.other.invalid"}: 403,
	} {
		status, _ := s.ask("PATCH /api/elements/upmix", `{"lfe-gain": 1}`, header[0], header[1])
		expect.Equal(t, fmt.Sprint(header), status, want)
	}
}

func TestWithAHostEveryRequestNeedsTheToken(t *testing.T) {
	s := newSite(t, "127.0.0.1:0", effect.Upmix, nil)
	_, token, _ := strings.Cut(s.server.URL, "?token=")
	expect.AtLeast(t, "characters of the token", float64(len(token)), 26)
	for _, line := range []string{
		"GET /", "GET /metrics", "GET /api/status", "PATCH /api/elements/upmix", "GET /?token=", "GET /?token=x",
	} {
		s.expect(401, line, "{}", "token")
	}
	status, _ := s.ask("GET /metrics", "", "Authorization", "Bearer "+token)
	expect.Equal(t, "as a bearer", status, 200)
	status, _ = s.ask("GET /metrics", "", "Authorization", "Bearer "+token, "Host", "other.invalid")
	expect.Equal(t, "under another name", status, 403)

	jar, err := cookiejar.New(nil)
	expect.NoError(t, err)
	s.client.Jar = jar
	s.expect(200, "GET /?token="+token, "")
	s.expect(200, "GET /api/status", "")

	t.Setenv(TokenVariable, "kept")
	expect.Contains(t, newSite(t, "127.0.0.1:0", effect.Upmix, nil).server.URL, "?token=kept")
}

func TestAStalledClientHoldsUpNeitherTheSoundNorOthers(t *testing.T) {
	s := newSite(t, "0", effect.Upmix, nil)
	stalled, err := net.Dial("tcp", strings.Trim(strings.TrimPrefix(s.server.URL, "http:"), "/"))
	expect.NoError(t, err)
	defer func() { expect.NoError(t, stalled.Close()) }()
	_, err = io.WriteString(stalled, "PATCH /api/elements/upmix HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99\r\n\r\n{")
	expect.NoError(t, err)
	s.expect(200, "PATCH /api/elements/upmix", `{"layout": "quad"}`)
	expect.Equal(t, "loudspeakers", len(s.roomAfter(signal.Silence(2, signal.Rate/2)).Speakers), 4)
}

func FuzzSplitAddress(f *testing.F) {
	for _, address := range []string{"8080", ":8080", "[::1]:80", "host:0", "65536", "a:b:c", ""} {
		f.Add(address)
	}
	f.Fuzz(func(t *testing.T, address string) {
		host, port, hasHost, err := splitAddress(address)
		if err == nil && (!strings.HasSuffix(address, port) || !hasHost && (host != "" || address != port)) {
			t.Errorf("%q gives %q and %q", address, host, port)
		}
	})
}
