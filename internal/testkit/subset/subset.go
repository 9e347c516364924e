// Package subset has kernels that between them use all that docs/kernels.md
// allows. Their generated test is that of the generator.
package subset

import "math"

type point struct{ x, y float32 }

func (p point) dot(q point) float32 { return p.x*q.x + p.y*q.y }

type points struct{ x, y []float32 }

func (p points) at(k int) point     { return point{y: p.y[k], x: p.x[k]} }
func (p points) set(k int, v point) { p.x[k], p.y[k] = v.x, v.y }

func sqrt(x float32) float32 { return float32(math.Sqrt(float64(x))) }

func fold(x, edge float32) (folded float32, outside bool) {
	if x > edge {
		return 2*edge - x, true
	} else if x < -edge {
		folded = -2*edge - x
		if x == -1 {
			return 7, false
		}
		return folded, true
	}
	folded = x
	return
}

func branches(dst, other, src []float32, edge float32, twice bool) {
	for k := branchesLanes(dst, other, src, edge, twice); k < len(dst); k++ {
		if src[k] == other[k] && !twice {
			continue
		}
		x, outside := fold(src[k], edge/2)
		if y := other[k]; y <= x || outside != twice {
			other[k] -= x
			if y >= 0.5 {
				continue
			}
			x = min(x, y, 0.25)
		} else if y != 0 {
			x = max(-x, y/3)
		} else {
			dst[k] = 0
		}
		dst[k] += float32(math.Floor(float64(5*x))) + float32(math.Abs(float64(x)))
	}
}

type settings struct {
	point
	weights [3]float32
	sides   [2]points
	Name    string // of a type that kernels cannot use, but may carry
	next    *settings
}

func (s *settings) polynomial(x float32) (sum float32) {
	for _, weight := range s.weights {
		sum = sum*x + weight
	}
	return sum
}

func (s *settings) structures(gain *point) {
	for k := structuresLanes(s, gain); k < len(s.sides[0].x); k++ {
		var both [2]point
		for side := range 2 {
			both[1-side] = s.sides[side].at(k)
		}
		if both[0].x < 0.3 {
			both[1].y *= s.dot(both[0]) + s.next.y + gain.dot(s.point)
		}
		s.sides[0].set(k, point{s.polynomial(both[0].y), both[1].y})
	}
}

func neighbours(dst, src []float32) {
	for k := neighboursLanes(dst, src); k < len(dst); k++ {
		dst[k] = float32(len(dst)-k) * src[k]
		for i := range 3 {
			dst[k] += src[1+k+i] * float32(i)
		}
	}
}

func strides(dst, odd, both []float32, short []int16) {
	for k := stridesLanes(dst, odd, both, short); k < len(dst); k++ {
		if dst[k] > 0.2 {
			odd[2*k+1] = float32(short[2*k]) + float32(short[2*k+3])
		}
		both[2*k], both[2*k+1] = both[2*k+1], odd[2*k+1]
		dst[k] = both[2*k] - odd[2*k]
	}
}

func integers(dst []uint32, short []int16, src []int32, x []float32, factor int32) {
	for k := integersLanes(dst, short, src, x, factor); k < len(dst); k++ {
		n := -src[k]*factor + int32(short[k])<<3
		if n >= factor || src[k]>>30 == 1 || n < -5<<28 {
			n ^= src[k] >> 5
		}
		dst[k] = uint32(n)>>2&^dst[k] | math.Float32bits(x[k])&(1<<31)
		short[k] = int16(float32(short[k]) / 2)
	}
}

func totals(a points, b []float32) (sum point, least, most, count float32) {
	least, most = 0.5, -0.5
	for k := totalsLanes(a, b, &sum, &least, &most, &count); k < len(b); k++ {
		sum = point{sum.x + a.x[k]*b[k], sum.y - a.y[k]}
		least = min(least, b[k])
		if a.x[k] > most {
			most = a.x[k]
		}
		if a.y[k] > b[k] {
			count++
		}
	}
	return sum, least, most, count
}

// crowded has more slices, constants, locals and totals than either processor has registers.
func crowded(rows [20]points, weights [20]point) (sums [20]float32) {
	for k := crowdedLanes(rows, weights, &sums); k < len(rows[0].x); k++ {
		var kept [20]point
		for i, row := range rows {
			kept[i] = row.at(k)
		}
		for i, row := range rows {
			size := sqrt(kept[i].dot(kept[i]))
			row.set(k, point{kept[19-i].dot(weights[i]), size})
			sums[i] += size * weights[i].x
		}
	}
	return sums
}
