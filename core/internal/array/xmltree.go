package array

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

const deepestNesting = 32 // elements; a setup needs 5

// lineError is a fault at one line of a file.
type lineError struct {
	line  int
	cause string
}

func (e *lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.cause) }

// node is an XML element.
type node struct {
	name       string
	line       int
	attributes []xml.Attr
	children   []*node
}

// toUTF8 goes by the bytes and not by the declaration, which editors leave
// behind when they convert a file. All that matters in a setup is ASCII, so it
// does no harm to read any 8-bit code page as Latin-1.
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

// parseTree returns the root element.
func parseTree(data []byte) (*node, error) {
	text, err := toUTF8(data)
	if err != nil {
		return nil, &lineError{1, err.Error()}
	}
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, converted io.Reader) (io.Reader, error) { return converted, nil }
	document := &node{line: 1}
	open := []*node{document}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, syntaxError(err, line, open[len(open)-1])
		}
		switch t := token.(type) {
		case xml.StartElement:
			if len(open) > deepestNesting {
				return nil, &lineError{line, "elements are nested too deeply"}
			}
			parent, child := open[len(open)-1], &node{name: t.Name.Local, line: line, attributes: t.Attr}
			parent.children = append(parent.children, child)
			open = append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		}
	}
	if len(document.children) == 0 {
		return nil, document.errorf("the file is empty, or not XML")
	} else if len(document.children) > 1 {
		return nil, document.children[1].errorf("a second root element")
	}
	return document.children[0], nil
}

func syntaxError(err error, line int, inside *node) error {
	var syntax *xml.SyntaxError
	switch {
	case !errors.As(err, &syntax):
		return &lineError{line, err.Error()}
	case strings.HasPrefix(syntax.Msg, "unexpected EOF") && inside.name != "":
		return &lineError{syntax.Line, fmt.Sprintf("the file is cut off inside <%s>", inside.name)}
	}
	return &lineError{syntax.Line, "not well-formed XML: " + syntax.Msg}
}

func (n *node) errorf(format string, args ...any) error {
	return &lineError{n.line, fmt.Sprintf(format, args...)}
}

func (n *node) attribute(name string) (value string, present bool) {
	i := slices.IndexFunc(n.attributes, func(a xml.Attr) bool { return a.Name.Local == name })
	if i < 0 {
		return "", false
	}
	return strings.TrimSpace(n.attributes[i].Value), true
}

// child returns the first child with a name, or nil.
func (n *node) child(name string) *node {
	if i := slices.IndexFunc(n.children, func(c *node) bool { return c.name == name }); i >= 0 {
		return n.children[i]
	}
	return nil
}

// reader takes values out of a tree and keeps the first error, so that its user checks once.
type reader struct{ err error }

func (r *reader) fail(n *node, format string, args ...any) {
	if r.err == nil {
		r.err = n.errorf(format, args...)
	}
}

// only refuses children with other names, and repeats.
func (r *reader) only(n *node, names ...string) {
	for _, c := range n.children {
		if !slices.Contains(names, c.name) {
			r.fail(c, "<%s> does not belong in <%s>", c.name, n.name)
		} else if n.child(c.name) != c {
			r.fail(c, "<%s> has a second <%s>", n.name, c.name)
		}
		if r.err != nil {
			return
		}
	}
}

// need returns a child, or an empty stand-in after an error.
func (r *reader) need(n *node, name string) *node {
	if c := n.child(name); c != nil {
		return c
	}
	r.fail(n, "<%s> has no <%s>", n.name, name)
	return &node{}
}

func (r *reader) number(n *node, name string) float64 {
	text, present := n.attribute(name)
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case !present:
		r.fail(n, "<%s> has no attribute %s", n.name, name)
	case strings.Contains(text, ","):
		r.fail(n, "%s=%q has a decimal comma: write a point", name, text)
	case err != nil || math.IsNaN(value) || math.IsInf(value, 0):
		r.fail(n, "%s=%q is not a number", name, text)
	default:
		return value
	}
	return 0
}

func (r *reader) numberOr(n *node, name string, otherwise float64) float64 {
	if _, present := n.attribute(name); !present {
		return otherwise
	}
	return r.number(n, name)
}
