// Package hoststate undoes what a Go runtime does to the process that loads it. A
// shared library imports it for that effect alone; a program must not.
package hoststate

// void soundstage_restore_host(void);
import "C"

import _ "syscall" // whose init raises the limit on open files, and so must come first

func init() { C.soundstage_restore_host() }
