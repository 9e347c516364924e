package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"
	"unicode"

	"golang.org/x/sys/unix"

	"github.com/gst-soundstage/soundstage/pipelines"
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
		return 80
	}
	return int(size.Col)
}

func (c *console) observer() pipelines.Observer {
	return pipelines.Observer{Warn: c.warn, Fail: c.fail, Progress: c.progress}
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

// printable escapes control characters, so that a file's name cannot break the line. Other bytes stay.
func printable(text string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		if b <= unicode.MaxASCII && unicode.IsControl(rune(b)) {
			out.WriteString(strings.Trim(strconv.QuoteRune(rune(b)), "'"))
		} else {
			out.WriteByte(b)
		}
	}
	return out.String()
}

func (c *console) progress(done float64) {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.quiet || done < 1 && time.Since(c.shown) < 100*time.Millisecond {
		return
	}
	width := columns(os.Stderr, 0)
	switch {
	case width > 0:
		fmt.Fprint(os.Stderr, "\r", bar(done, time.Since(c.start), width), "\x1b[K")
		c.shown, c.barIsUp = time.Now(), true
	case c.lines && (done == 1 || time.Since(c.shown) >= time.Second):
		fmt.Printf("%.1f %%\n", 100*done)
		c.shown = time.Now()
	}
}

func bar(done float64, spent time.Duration, width int) string {
	left := ""
	if done > 0 && spent > time.Second {
		left = fmt.Sprint(" ", time.Duration(float64(spent)*(1-done)/done).Round(time.Second), " left")
	}
	cells := max(0, min(50, width-26))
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
		fmt.Fprint(os.Stderr, "\r\x1b[K")
		c.barIsUp = false
	}
}
