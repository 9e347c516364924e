package sofa

// #include <stdlib.h>
import "C"

import "unsafe"

func withText(text string, use func(*C.char)) {
	copied := C.CString(text)
	defer C.free(unsafe.Pointer(copied))
	use(copied)
}
