// Package shell runs the project's commands for the tests, as a user would.
package shell

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/gst-soundstage/soundstage/internal/testkit/expect"
)

// Shell is a folder to run commands in, and additions to their environment.
type Shell struct {
	t   *testing.T
	Dir string
	Env []string
}

var findRoot = sync.OnceValues(func() (string, error) {
	goMod, err := exec.Command("go", "env", "GOMOD").Output()
	return filepath.Dir(strings.TrimSpace(string(goMod))), err
})

// Root is the checkout.
func Root(t *testing.T) string {
	root, err := findRoot()
	expect.NoError(t, err)
	return root
}

// New returns a shell in an empty folder. Criticals are fatal there, and it sees
// no plugin but the installed ones, whatever the make that runs the tests has set.
func New(t *testing.T) *Shell {
	return &Shell{t, t.TempDir(), []string{"G_DEBUG=fatal-criticals", "GST_PLUGIN_PATH=", "MAKEFLAGS=", "LC_ALL=C.UTF-8"}}
}

// WithPlugin is like New, but builds the checkout's plugin and sees it.
func WithPlugin(t *testing.T) *Shell {
	s := New(t)
	return s.With("GST_PLUGIN_PATH=" + filepath.Dir(s.Make("build/libgstsoundstage.so")))
}

// made has the products that this process has built, as even a make with nothing to do takes a while.
var made sync.Map

// Make builds one of the checkout's products, such as build/soundstage, and returns its path.
func (s *Shell) Make(product string) string {
	s.t.Helper()
	root := Root(s.t)
	if _, done := made.Load(product); !done {
		s.Run("flock", filepath.Join(root, "Makefile"), "make", "-C", root, product) // packages are tested side by side
		made.Store(product, true)
	}
	return filepath.Join(root, product)
}

// With returns a copy with more variables.
func (s *Shell) With(env ...string) *Shell {
	return &Shell{s.t, s.Dir, append(s.Env[:len(s.Env):len(s.Env)], env...)}
}

// For returns a copy for a subtest.
func (s *Shell) For(t *testing.T) *Shell { return &Shell{t, s.Dir, s.Env} }

// Path is a name in the shell's folder.
func (s *Shell) Path(name string) string { return filepath.Join(s.Dir, name) }

// Command prepares a command that is killed if it hangs.
func (s *Shell) Command(name string, args ...string) *exec.Cmd {
	ctx, cancel := context.WithTimeout(context.Background(), 15*time.Minute)
	s.t.Cleanup(cancel)
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Env = s.Dir, append(os.Environ(), s.Env...)
	return command
}

// Run returns the standard output of a command, and ends the test if that fails.
func (s *Shell) Run(name string, args ...string) string {
	s.t.Helper()
	var stderr strings.Builder
	command := s.Command(name, args...)
	command.Stderr = &stderr
	stdout, err := command.Output()
	if err != nil {
		s.t.Fatalf("%s %q: %v\n%s%s", name, args, err, stdout, &stderr)
	}
	return string(stdout)
}

// Fail returns all the output of a command that has to exit with an error.
func (s *Shell) Fail(name string, args ...string) string {
	s.t.Helper()
	output, err := s.Command(name, args...).CombinedOutput()
	expect.Error(s.t, err, "exit status")
	return string(output)
}

// CompileHost builds a C file of the checkout against GStreamer, into the shell's folder.
func (s *Shell) CompileHost(program, source string) {
	s.t.Helper()
	flags := strings.Fields(s.Run("pkg-config", "--cflags", "--libs", "gstreamer-1.0"))
	s.Run("gcc", append([]string{"-Wall", "-Werror", "-o", program, filepath.Join(Root(s.t), source)}, flags...)...)
}
