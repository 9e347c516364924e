package element

// #include "glue.h"
import "C"

import "github.com/gst-soundstage/soundstage/internal/setting"

// numberIn reads a GValue of any kind but a string.
func numberIn(value *C.GValue, kind setting.Kind) float64 {
	switch kind {
	case setting.Integer:
		return float64(C.g_value_get_int(value))
	case setting.Duration:
		return float64(C.g_value_get_uint64(value))
	case setting.Boolean:
		return float64(C.g_value_get_boolean(value))
	case setting.Enum:
		return float64(C.g_value_get_enum(value))
	default:
		return float64(C.g_value_get_double(value))
	}
}

// putNumber writes one.
func putNumber(value *C.GValue, kind setting.Kind, number float64) {
	switch kind {
	case setting.Integer:
		C.g_value_set_int(value, C.gint(number))
	case setting.Duration:
		C.g_value_set_uint64(value, C.guint64(number))
	case setting.Boolean:
		C.g_value_set_boolean(value, C.gboolean(number))
	case setting.Enum:
		C.g_value_set_enum(value, C.gint(number))
	default:
		C.g_value_set_double(value, C.gdouble(number))
	}
}
