package main

import (
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/sys/unix"

	"github.com/gst-soundstage/soundstage/pipelines"
)

const (
	defaultColumns = 80 // of a terminal that does not tell its width
	// How often the progress is shown.
	barInterval  = 100 * time.Millisecond
	lineInterval = time.Second
	// The bar has at most so many cells, and leaves room for its brackets, the percentage and the time.
	maxBarCells, barTextColumns = 50, 26
	eraseLine                   = "\x1b[K" // from the cursor on
)

// console writes warnings, errors and the progress bar to standard error, from any goroutine.
type console struct {
	quiet, lines bool

	lock         sync.Mutex
	start, shown time.Time
	barIsUp      bool
}

func newConsole() *console { return &console{start: time.Now()} }

// columns is the width of a terminal, or the fallback for any other file.
func columns(file *os.File, fallback int) int {
	size, err := unix.IoctlGetWinsize(int(file.Fd()), unix.TIOCGWINSZ)
	switch {
	case err != nil:
		return fallback
	case size.Col == 0:
		return defaultColumns
	}
	return int(size.Col)
}

func (c *console) observer() pipelines.Observer {
	return pipelines.Observer{Warn: c.warn, Fail: c.fail, Progress: c.progress, Serving: c.announcePage, Device: c.nameDevice}
}

func (c *console) announcePage(url string) { c.print(os.Stderr, "soundstage: the page is at "+url) }

func (c *console) nameDevice(path, name string) {
	if !c.quiet {
		c.print(os.Stderr, "soundstage: "+printable(path+": it was widened by "+name))
	}
}

func (c *console) warn(err error) { c.print(os.Stderr, "soundstage: warning: "+printable(err.Error())) }

func (c *console) fail(err error) { c.print(os.Stderr, "soundstage: "+printable(err.Error())) }

// print writes a line, with the bar out of its way.
func (c *console) print(file *os.File, line string) {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.clearBar()
	_, _ = fmt.Fprintln(file, line) // there is nowhere left to complain
}

// result writes a line of a job's result to standard output.
func (c *console) result(line string) error {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.clearBar()
	if _, err := fmt.Println(line); err != nil {
		return &pipelines.FileError{Path: "standard output", Err: errors.Unwrap(err)}
	}
	return nil
}

// isUnprintable reports whether a character could break the line, steer the terminal or turn the text around.
func isUnprintable(char rune) bool {
	return unicode.In(char, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// printable escapes those characters, as a file's name or a tag may hold anything.
// The letters of a name that is no UTF-8 stay as they are.
func printable(text string) string {
	var out strings.Builder
	for len(text) > 0 {
		char, size := utf8.DecodeRuneInString(text)
		if size == 1 {
			char = rune(text[0]) // a terminal in Latin-1 takes a lone byte for that character
		}
		if isUnprintable(char) {
			out.WriteString(strings.Trim(strconv.QuoteToASCII(text[:size]), `"`))
		} else {
			out.WriteString(text[:size])
		}
		text = text[size:]
	}
	return out.String()
}

func (c *console) progress(done float64) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.quiet || done < 1 && time.Since(c.shown) < barInterval {
		return
	}
	width := columns(os.Stderr, 0)
	switch {
	case width > 0:
		fmt.Fprint(os.Stderr, "\r", bar(done, time.Since(c.start), width), eraseLine)
		c.shown, c.barIsUp = time.Now(), true
	case c.lines && (done == 1 || time.Since(c.shown) >= lineInterval):
		fmt.Printf("%.1f %%\n", 100*done)
		c.shown = time.Now()
	}
}

func bar(done float64, spent time.Duration, width int) string {
	left := ""
	if done > 0 && spent > time.Second {
		left = fmt.Sprint(" ", time.Duration(float64(spent)*(1-done)/done).Round(time.Second), " left")
	}
	cells := max(0, min(maxBarCells, width-barTextColumns))
	filled := int(done * float64(cells))
	return fmt.Sprintf("[%s%s] %3.0f%%%s", strings.Repeat("#", filled), strings.Repeat("-", cells-filled), 100*done, left)
}

func (c *console) endProgress() {
	c.lock.Lock()
	defer c.lock.Unlock()
	c.clearBar()
}

func (c *console) clearBar() {
	if c.barIsUp {
		fmt.Fprint(os.Stderr, "\r", eraseLine)
		c.barIsUp = false
	}
}
