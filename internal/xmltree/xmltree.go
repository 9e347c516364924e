// Package xmltree reads a small XML file into a tree whose errors name the line, for the files of the SoundScape Renderer.
package xmltree

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	// LargestFile is the most that a caller should read, in MiB.
	LargestFile    = 1
	deepestNesting = 32 // elements; a setup needs 5
)

// lineError is a fault at one line of a file.
type lineError struct {
	line  int
	cause string
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.cause) }

// Node is an XML element.
type Node struct {
	Name       string
	Line       int
	Attributes []xml.Attr
	Children   []*Node
	// Text is what stands between its tags, outside its children.
	Text string
	// Start and End are where it stands in the Source of its document, in bytes.
	Start, End int
}

// Document is a file that has been read.
type Document struct {
	Root *Node
	// Source is the file in UTF-8, with Unix line ends.
	Source string
}

// toUTF8 goes by the bytes and not by the declaration, which editors leave
// behind when they convert a file. Any 8-bit code page is read as Latin-1.
func toUTF8(data []byte) ([]byte, error) {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	var from encoding.Encoding
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), len(data) > 1 && data[1] == 0:
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case starts("\xfe\xff"), starts("\x00"):
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		from = unicode.UTF8BOM
	default:
		from = charmap.ISO8859_1
	}
	text, err := from.NewDecoder().Bytes(data)
	return []byte(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(text))), err
}

// Parse reads the content of a file.
func Parse(data []byte) (Document, error) {
	source, err := toUTF8(data)
	if err != nil {
		return Document{}, &lineError{1, err.Error()}
	}
	top := &Node{Line: 1}
	if err := top.readChildren(source); err != nil {
		return Document{}, err
	}
	switch len(top.Children) {
	case 0:
		return Document{}, top.Errorf("the file is empty, or not XML")
	case 1:
		return Document{top.Children[0], string(source)}, nil
	default:
		return Document{}, top.Children[1].Errorf("a second root element")
	}
}

func (n *Node) readChildren(source []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(source))
	decoder.CharsetReader = func(_ string, converted io.Reader) (io.Reader, error) { return converted, nil }
	open := []*Node{n}
	for {
		innermost := open[len(open)-1]
		line, _ := decoder.InputPos()
		start := int(decoder.InputOffset())
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if err != nil {
			return syntaxError(err, line, innermost)
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > deepestNesting {
				return &lineError{line, "elements are nested too deeply"}
			}
			child := &Node{Name: t.Name.Local, Line: line, Attributes: t.Attr, Start: start}
			innermost.Children = append(innermost.Children, child)
			open = append(open, child)
		case xml.CharData:
			if len(bytes.TrimSpace(t)) > 0 {
				innermost.Text += string(t)
			}
		case xml.EndElement:
			innermost.End = int(decoder.InputOffset())
			open = open[:len(open)-1]
		}
	}
}

func syntaxError(err error, line int, inside *Node) error {
	var syntax *xml.SyntaxError
	switch {
	case !errors.As(err, &syntax):
		return &lineError{line, err.Error()}
	case strings.HasPrefix(syntax.Msg, "unexpected EOF") && inside.Name != "":
		return &lineError{syntax.Line, fmt.Sprintf("the file is cut off inside <%s>", inside.Name)}
	}
	return &lineError{syntax.Line, "not well-formed XML: " + syntax.Msg}
}

// Errorf returns an error at the element's line.
func (n *Node) Errorf(format string, args ...any) error {
	return &lineError{n.Line, fmt.Sprintf(format, args...)}
}

// Attribute returns a value without the space around it.
func (n *Node) Attribute(name string) (value string, present bool) {
	i := slices.IndexFunc(n.Attributes, func(a xml.Attr) bool { return a.Name.Local == name })
	if i < 0 {
		return "", false
	}
	return strings.TrimSpace(n.Attributes[i].Value), true
}

// Child returns the first child with a name, or nil.
func (n *Node) Child(name string) *Node {
	if i := slices.IndexFunc(n.Children, func(c *Node) bool { return c.Name == name }); i >= 0 {
		return n.Children[i]
	}
	return nil
}

// Reader takes values out of a tree and keeps the first error, so that its user checks once.
type Reader struct{ Err error }

// Fail notes an error at an element's line, unless there is one.
func (r *Reader) Fail(n *Node, format string, args ...any) {
	if r.Err == nil {
		r.Err = n.Errorf(format, args...)
	}
}

// Only refuses children with other names, and repeats.
func (r *Reader) Only(n *Node, names ...string) {
	for _, c := range n.Children {
		if !slices.Contains(names, c.Name) {
			r.Fail(c, "<%s> does not belong in <%s>", c.Name, n.Name)
		} else if n.Child(c.Name) != c {
			r.Fail(c, "<%s> has a second <%s>", n.Name, c.Name)
		}
		if r.Err != nil {
			return
		}
	}
}

// Need returns a child, or an empty stand-in after an error.
func (r *Reader) Need(n *Node, name string) *Node {
	if c := n.Child(name); c != nil {
		return c
	}
	r.Fail(n, "<%s> has no <%s>", n.Name, name)
	return &Node{}
}

// Number reads an attribute that must be there.
func (r *Reader) Number(n *Node, name string) float64 {
	text, present := n.Attribute(name)
	if !present {
		r.Fail(n, "<%s> has no attribute %s", n.Name, name)
		return 0
	}
	return r.parseNumber(n, name+"=", text)
}

// Content reads the number between an element's tags.
func (r *Reader) Content(n *Node) float64 {
	return r.parseNumber(n, "<"+n.Name+"> ", strings.TrimSpace(n.Text))
}

// parseNumber puts a label before the text in an error.
func (r *Reader) parseNumber(n *Node, label, text string) float64 {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case strings.Contains(text, ","):
		r.Fail(n, "%s%q has a decimal comma: write a point", label, text)
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		r.Fail(n, "%s%q is not a number", label, text)
	default:
		return value
	}
	return 0
}

// NumberOr reads an attribute that may be left out.
func (r *Reader) NumberOr(n *Node, name string, otherwise float64) float64 {
	if _, present := n.Attribute(name); !present {
		return otherwise
	}
	return r.Number(n, name)
}
