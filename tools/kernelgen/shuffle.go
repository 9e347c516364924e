package main

import op "github.com/mmcloughlin/avo/operand"

// lowHalves and highHalves join one 128-bit half of a with the same half of b.
func lowHalves(a, b lanes) lanes  { return halves(0x20, a, b) }
func highHalves(a, b lanes) lanes { return halves(0x31, a, b) }

func halves(selector uint8, a, b lanes) lanes {
	out := asm.YMM()
	asm.VPERM2F128(op.U8(selector), b, a, out)
	return out
}

func reversed(a lanes) lanes {
	return result(asm.VPERMPS, a, load(data(7, 6, 5, 4, 3, 2, 1, 0)))
}

// transposeHalves transposes the 4 by 4 matrix in each 128-bit half of four rows.
func transposeHalves(rows []lanes) []lanes {
	low01, high01 := result(asm.VUNPCKLPS, rows[1], rows[0]), result(asm.VUNPCKHPS, rows[1], rows[0])
	low23, high23 := result(asm.VUNPCKLPS, rows[3], rows[2]), result(asm.VUNPCKHPS, rows[3], rows[2])
	return []lanes{
		result(asm.VSHUFPS, op.U8(0x44), low23, low01), result(asm.VSHUFPS, op.U8(0xee), low23, low01),
		result(asm.VSHUFPS, op.U8(0x44), high23, high01), result(asm.VSHUFPS, op.U8(0xee), high23, high01),
	}
}

// transpose transposes an 8 by 8 matrix.
func transpose(rows []lanes) []lanes {
	top, bottom := transposeHalves(rows[:4]), transposeHalves(rows[4:])
	out := make([]lanes, 8)
	for i := range top {
		out[i], out[i+4] = lowHalves(top[i], bottom[i]), highHalves(top[i], bottom[i])
	}
	return out
}

// unzip splits the sixteen values of a and b into those at even and at odd places.
func unzip(a, b lanes) (even, odd lanes) {
	low, high := lowHalves(a, b), highHalves(a, b)
	return result(asm.VSHUFPS, op.U8(0x88), high, low), result(asm.VSHUFPS, op.U8(0xdd), high, low)
}

// zip undoes unzip.
func zip(even, odd lanes) (a, b lanes) {
	low, high := result(asm.VUNPCKLPS, odd, even), result(asm.VUNPCKHPS, odd, even)
	return lowHalves(low, high), highHalves(low, high)
}
