package scene

import (
	"math"
	"math/cmplx"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/gst-soundstage/soundstage/core"
	"github.com/gst-soundstage/soundstage/core/wfs"
	"github.com/gst-soundstage/soundstage/internal/alsa"
	"github.com/gst-soundstage/soundstage/internal/setting"
	"github.com/gst-soundstage/soundstage/internal/xmltree"
)

// defaultHeading is where the listener of a scene faces, in degrees anticlockwise from +x.
const defaultHeading = 90

// sceneReader reads a scene_setup, whose places it takes as complex numbers x + iy.
type sceneReader struct {
	xmltree.Reader
	folder string
	// The listener stands at the origin, and the heading is a direction of length 1.
	origin, heading complex128
	volume          float64 // dB, of all sources
}

// parse reads the content of the file at an absolute path.
func parse(data []byte, path string) (Scene, error) {
	document, err := xmltree.Parse(data)
	if err != nil {
		return Scene{}, err
	}
	root := document.Root
	if root.Name != "asdf" {
		return Scene{}, root.Errorf("the root element is <%s>, not <asdf>", root.Name)
	}
	if version, _ := root.Attribute("version"); strings.HasPrefix(version, "0.4") {
		return Scene{}, root.Errorf("this is version 0.4 of ASDF, whose sources move: only the static scenes of version 0.1 are read")
	}
	r := sceneReader{folder: filepath.Dir(path), heading: direction(defaultHeading)}
	r.Only(root, "header", "scene_setup", "reproduction_setup")
	scene := r.setup(r.Need(root, "scene_setup"))
	if root.Child("reproduction_setup") != nil {
		scene.Array = path
	}
	return scene, r.Err
}

func direction(degrees float64) complex128 { return cmplx.Rect(1, math.Mod(degrees, 360)*math.Pi/180) }

func (r *sceneReader) setup(setup *xmltree.Node) (scene Scene) {
	var sources []*xmltree.Node
	for _, n := range setup.Children {
		switch n.Name {
		case "source":
			sources = append(sources, n)
		case "reference":
			r.reference(n)
		case "volume":
			r.volume = r.Content(n)
		case "decay_exponent":
			scene.Attenuation = r.attenuation(n)
		case "amplitude_reference_distance": // here, the level is always that at the nearest loudspeaker's distance
		default:
			r.Fail(n, "<%s> does not belong in <%s>", n.Name, setup.Name)
		}
	}
	if len(sources) == 0 {
		r.Fail(setup, "the scene has no <source>")
	}
	if len(sources) > MaxSources {
		r.Fail(sources[MaxSources], "the scene has %d sources, and the limit is %d", len(sources), MaxSources)
	}
	for _, n := range sources {
		scene.Sources = append(scene.Sources, r.source(n))
	}
	return scene
}

func (r *sceneReader) attenuation(n *xmltree.Node) float64 {
	exponent := r.Content(n)
	attenuation, _ := setting.Of[wfs.Config]().Lookup("attenuation") // it exists
	if exponent < attenuation.Min || exponent > attenuation.Max {
		r.Fail(n, "<%s> %v is not from %s", n.Name, exponent, attenuation.Range())
	}
	return exponent
}

func (r *sceneReader) position(n *xmltree.Node) complex128 {
	return complex(r.Number(n, "x"), r.Number(n, "y"))
}

func (r *sceneReader) reference(n *xmltree.Node) {
	r.Only(n, "position", "orientation")
	if position := n.Child("position"); position != nil {
		r.origin = r.position(position)
	}
	if orientation := n.Child("orientation"); orientation != nil {
		r.heading = direction(r.Number(orientation, "azimuth"))
	}
}

func (r *sceneReader) source(n *xmltree.Node) Source {
	r.Only(n, "file", "port", "position", "orientation")
	s := Source{Line: n.Line, Mute: r.mute(n), Plane: r.isPlane(n)}
	s.Place = r.place(n, s.Plane)
	s.Gain = max(r.volume+r.NumberOr(n, "volume", 0), core.MinGain)
	if s.Gain > core.MaxGain {
		r.Fail(n, "the source's volume comes to %g dB, and the limit is %d", s.Gain, core.MaxGain)
	}
	file, port := n.Child("file"), n.Child("port")
	switch {
	case (file == nil) == (port == nil):
		r.Fail(n, "<source> needs either a <file> or a <port>")
	case port != nil:
		s.Channel = r.channel(port, r.Content(port))
	default:
		s.File = r.path(file)
		if _, isGiven := file.Attribute("channel"); isGiven {
			s.Channel = r.channel(file, r.Number(file, "channel"))
		}
	}
	return s
}

func (r *sceneReader) mute(n *xmltree.Node) bool {
	text, isGiven := n.Attribute("mute")
	mute, err := strconv.ParseBool(text)
	if isGiven && err != nil {
		r.Fail(n, `mute=%q is neither "true" nor "false"`, text)
	}
	return mute
}

func (r *sceneReader) isPlane(n *xmltree.Node) bool {
	model, _ := n.Attribute("model")
	if model != "" && model != "point" && model != "plane" {
		r.Fail(n, `model=%q is neither "point" nor "plane"`, model)
	}
	return model == "plane"
}

// place turns the scene so that the listener faces +x. A plane wave travels along its orientation, and so comes from the other side.
func (r *sceneReader) place(source *xmltree.Node, isPlane bool) wfs.Point {
	const planeDistance = 1 // m, at least; only its direction matters
	position := r.Need(source, "position")
	place := r.position(position) - r.origin
	if orientation := source.Child("orientation"); isPlane && orientation != nil {
		place = -direction(r.Number(orientation, "azimuth")) * complex(max(cmplx.Abs(place), planeDistance), 0)
	}
	if !(cmplx.Abs(place) < wfs.FarthestSource) {
		r.Fail(position, "the source is %d m or more from the listener", wfs.FarthestSource)
	}
	place /= r.heading
	const decimals = 6 // which hide the rounding of the turn
	return wfs.Point{X: scalar.Round(real(place), decimals), Y: scalar.Round(imag(place), decimals)}
}

func (r *sceneReader) channel(n *xmltree.Node, number float64) int {
	if number != math.Trunc(number) || number < 1 || number > alsa.MaxChannels {
		r.Fail(n, "%v is no channel from 1 to %d", number, alsa.MaxChannels)
		return 0
	}
	return int(number)
}

// path is absolute, so that no name can be taken for standard input.
func (r *sceneReader) path(file *xmltree.Node) string {
	name := strings.TrimSpace(file.Text)
	address, err := url.Parse(name)
	switch {
	case name == "":
		r.Fail(file, "<file> is empty")
	case err == nil && address.Scheme != "" && strings.Contains(name, "://"):
		r.Fail(file, "%q is a URL, and a scene names local files only", name)
	case filepath.IsAbs(name):
		return name
	}
	return filepath.Join(r.folder, name)
}
