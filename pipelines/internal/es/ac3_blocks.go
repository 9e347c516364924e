package es

import (
	"errors"
	"math/bits"
)

// Each block has a compression word, and where a block begins follows only from all
// of the one before. So this file parses whole stereo frames: A/52, 5.3.3, E2.2.3 and E2.2.4.

// The channels of a stereo frame, in the order of their fields.
const coupled, left, right = 0, 1, 2

const (
	reuse                = 0 // an exponent strategy; 1 to 3 give an exponent to every 1, 2 or 4 bins
	coarseBits, fineBits = 6, 4
	// Coupling and spectral extension work in subbands of 12 bins.
	subbandBins, firstCoupledBin, firstExtendedBin = 12, 37, 25
)

type ac3Block struct {
	start, mantissasAt int
	compression        span // dynrnge and dynrng
	mantissas          []mantissa
}

// ac3Frame says where the parts of a stereo frame are.
type ac3Frame struct {
	Header
	data       []byte
	start, end int // of what lies between the bit stream information and the auxiliary data
	blocks     [ac3Blocks]ac3Block
	// offset is the left channel's SNR offset, the coarse field and the fine one as one number.
	offset                   int
	coarseFields, fineFields []int
}

type ac3Channel struct {
	allocator
	strategies           [ac3Blocks]int
	inCoupling, extended bool
	// The first coordinates come without a flag.
	hasCoupling, hasExtension bool
	hybrid                    bool // all six blocks are transformed again, and sent in the first
}

// ac3Parser holds what one block hands on to the next.
type ac3Parser struct {
	*bitReader
	*ac3Frame
	enhanced bool
	channels [3]ac3Channel
	model    ac3Model

	// Which of its optional fields the frame has.
	switches, dither, parameters, gains, deltas, skips bool
	offsetStrategy                                     int

	newCoupling, coupling [ac3Blocks]bool
	phases, hasLeaks      bool
	extension             bool
	extensionStart        int // a bin
	// A subband may be joined to the one below it. Bits stand for subbands.
	couplingJoins, extensionJoins uint32
	couplingBands, extensionBands int
}

var errEnhancedCoupling = errors.New("the frame has enhanced coupling")

func parseAC3Frame(data []byte) (*ac3Frame, error) {
	h, ok := Parse(data)
	if !ok || h.Size != len(data) || h.Codec != AC3 && h.Codec != EAC3 {
		return nil, ErrDamaged
	}
	f := &ac3Frame{Header: h, data: data, start: parseAC3Information(data, h.Codec).end}
	if f.start == 0 {
		return nil, ErrDamaged
	}
	return f, newAC3Parser(f).parse()
}

func newAC3Parser(f *ac3Frame) *ac3Parser {
	return &ac3Parser{
		bitReader: &bitReader{f.data, f.start}, ac3Frame: f, enhanced: f.Codec == EAC3, model: newAC3Model(int(f.data[4] >> 6)),
		switches: true, dither: true, parameters: true, deltas: true, skips: true,
		couplingJoins: 0b11_1110_1101_0000_0000, extensionJoins: 0b1_0101_0101_0000_0000, // defcplbndstrc and defspxbndstrc
	}
}

func (w *ac3Parser) parse() error {
	if w.enhanced {
		w.frameFields()
	}
	for n := range w.blocks {
		if err := w.block(n); err != nil {
			return err
		}
	}
	w.end = w.at
	if w.end > 8*w.Size-ac3TailBits {
		return ErrDamaged
	}
	return nil
}

// present is the channels that a block has.
func (w *ac3Parser) present(n int) []ac3Channel {
	if w.coupling[n] {
		return w.channels[:]
	}
	return w.channels[left:]
}

// frameFields reads audfrm.
func (w *ac3Parser) frameFields() {
	byBlock, hybrid := w.flag(), w.flag()
	w.offsetStrategy = w.read(2)
	transients := w.flag()
	w.switches = w.flag()   // blkswe
	w.dither = w.flag()     // dithflage
	w.parameters = w.flag() // bamode
	w.gains = w.flag()      // frmfgaincode
	w.deltas = w.flag()     // dbaflde
	w.skips = w.flag()      // skipflde
	attenuation := w.flag()
	for n := range ac3Blocks {
		w.newCoupling[n] = n == 0 || w.flag()
		if w.newCoupling[n] {
			w.coupling[n] = w.flag()
		} else {
			w.coupling[n] = w.coupling[n-1]
		}
	}
	if byBlock {
		for n := range ac3Blocks {
			w.strategies(n)
		}
	} else {
		for c := range w.channels {
			if c != coupled || w.coupling != [ac3Blocks]bool{} {
				w.channels[c].strategies = frameStrategies(w.read(5))
			}
		}
	}
	w.skip(2 * 5) // convexpstr
	for c := range w.channels {
		once := [ac3Blocks - 1]int(w.channels[c].strategies[1:]) == [ac3Blocks - 1]int{}
		if c == coupled {
			once = once && w.coupling[0] && w.newCoupling == [ac3Blocks]bool{true}
		}
		w.channels[c].hybrid = hybrid && once && w.flag()
	}
	if w.offsetStrategy == 0 {
		w.sharedOffset()
	}
	for _, field := range [...]struct {
		present bool
		bits    int
	}{{transients, 18}, {attenuation, 5}} {
		if field.present {
			w.optional(field.bits)
			w.optional(field.bits)
		}
	}
	w.optional((ac3Blocks - 1) * (4 + bits.Len(uint(w.Size/2-1)))) // blkstrtinfo
}

// frameStrategies is table E2.10: the code's bits say which later blocks have
// new exponents, and the longer those last, the finer they are.
func frameStrategies(code int) (strategies [ac3Blocks]int) {
	run := 0
	for n := ac3Blocks - 1; n >= 0; n-- {
		run++
		if n == 0 || code>>(ac3Blocks-1-n)&1 == 1 {
			strategies[n], run = 4-bits.Len(uint(run)), 0
		}
	}
	return strategies
}

func (w *ac3Parser) strategies(n int) {
	channels := w.present(n)
	for c := range channels {
		channels[c].strategies[n] = w.read(2)
	}
}

func (w *ac3Parser) block(n int) error {
	b := &w.blocks[n]
	b.start = w.at
	for _, present := range [...]bool{w.switches, w.dither} {
		if present {
			w.skip(2)
		}
	}
	b.compression.from = w.at
	w.optional(8)
	b.compression.to = w.at
	if w.enhanced && !w.spectralExtension(n) {
		return ErrDamaged
	}
	if err := w.couplingStrategy(n); err != nil {
		return err
	}
	w.couplingCoordinates(n)
	w.rematrixing(n)
	if !w.enhanced {
		w.strategies(n)
	}
	if !w.exponents(n) || !w.allocationFields(n) {
		return ErrDamaged
	}
	if w.skips && w.flag() {
		w.skip(8 * w.read(9))
	}
	b.mantissasAt = w.at
	w.mantissas(n)
	return nil
}

// bands reads, if asked to, which subbands are joined, and counts the bands that they make.
func (w *ac3Parser) bands(joins *uint32, first, end int, given bool) (count int) {
	for subband := first + 1; subband < end; subband++ {
		if given {
			*joins = *joins&^(1<<subband) | uint32(w.read(1))<<subband
		}
		count += int(^*joins >> subband & 1)
	}
	return count + 1
}

func (w *ac3Parser) spectralExtension(n int) bool {
	if n == 0 || w.flag() {
		w.extension = w.flag()
		w.channels[left].extended, w.channels[right].extended = w.extension && w.flag(), w.extension && w.flag()
		if w.extension {
			first, end := w.skip(2).read(3), w.read(3)
			first, end = max(first+2, 2*first-3), max(end+5, 2*end+3)
			if first >= end {
				return false
			}
			w.extensionStart, w.extensionBands = firstExtendedBin+subbandBins*first, w.bands(&w.extensionJoins, first, end, w.flag())
		}
	}
	for c := left; c <= right; c++ {
		channel := &w.channels[c]
		if channel.extended && (!channel.hasExtension || w.flag()) {
			w.skip(7 + 6*w.extensionBands)
		}
		channel.hasExtension = channel.extended
	}
	return true
}

func (w *ac3Parser) couplingStrategy(n int) error {
	if !w.enhanced {
		w.newCoupling[n] = w.flag()
		if w.newCoupling[n] {
			w.coupling[n] = w.flag()
		} else if n > 0 {
			w.coupling[n] = w.coupling[n-1]
		}
	}
	switch {
	case !w.newCoupling[n]:
		return nil
	case !w.coupling[n]:
		w.channels[left].inCoupling, w.channels[right].inCoupling, w.hasLeaks = false, false, false
		return nil
	case w.enhanced && w.flag():
		return errEnhancedCoupling
	}
	w.channels[left].inCoupling, w.channels[right].inCoupling = w.enhanced || w.flag(), w.enhanced || w.flag()
	w.phases = w.flag()
	first, end := w.read(4), (w.extensionStart-firstCoupledBin)/subbandBins
	if !w.extension {
		end = w.read(4) + 3
	}
	if first >= end {
		return ErrDamaged
	}
	w.channels[coupled].start, w.channels[coupled].end = firstCoupledBin+subbandBins*first, firstCoupledBin+subbandBins*end
	w.couplingBands = w.bands(&w.couplingJoins, first, end, !w.enhanced || w.flag())
	return nil
}

func (w *ac3Parser) couplingCoordinates(n int) {
	given := false
	for c := left; c <= right; c++ {
		channel := &w.channels[c]
		if w.coupling[n] && channel.inCoupling && (w.enhanced && !channel.hasCoupling || w.flag()) {
			w.skip(2 + 8*w.couplingBands)
			given = true
		}
		channel.hasCoupling = channel.inCoupling
	}
	if given && w.phases {
		w.skip(w.couplingBands)
	}
}

func (w *ac3Parser) rematrixing(n int) {
	const lastBandStart = 61
	if (!w.enhanced || n > 0) && !w.flag() {
		return
	}
	switch start := w.channels[coupled].start; {
	case w.coupling[n] && start == firstCoupledBin:
		w.skip(2)
	case w.coupling[n] && start <= lastBandStart, w.extension && w.extensionStart <= lastBandStart:
		w.skip(3)
	default:
		w.skip(4)
	}
}

func (w *ac3Parser) exponents(n int) bool {
	for c := left; c <= right; c++ {
		switch channel := &w.channels[c]; {
		case channel.strategies[n] == reuse:
		case channel.inCoupling:
			channel.end = w.channels[coupled].start
		case channel.extended:
			channel.end = w.extensionStart
		default:
			channel.end = 73 + 3*w.read(6)
		}
	}
	channels := w.present(n)
	for c := range channels {
		channel := &channels[c]
		ok := channel.end > 0 && channel.end <= ac3Bins
		if ok && channel.strategies[n] != reuse {
			ok = channel.readExponents(w.bitReader, channel.strategies[n])
		}
		if !ok {
			return false
		}
	}
	return true
}

func (w *ac3Parser) coarseOffset() int {
	w.coarseFields = append(w.coarseFields, w.at)
	return w.read(coarseBits) << fineBits
}

func (w *ac3Parser) fineOffset() int {
	w.fineFields = append(w.fineFields, w.at)
	return w.read(fineBits)
}

func (w *ac3Parser) sharedOffset() {
	offset := w.coarseOffset() + w.fineOffset()
	for c := range w.channels {
		w.channels[c].offset = offset
	}
}

func (w *ac3Parser) offsets(n int) {
	const shared, defaultGain = 1, 4
	channels := w.present(n)
	switch {
	case w.enhanced && w.offsetStrategy == 0, (!w.enhanced || n > 0) && !w.flag():
	case w.offsetStrategy == shared:
		w.sharedOffset()
	default:
		coarse := w.coarseOffset()
		for c := range channels {
			channels[c].offset = coarse + w.fineOffset()
			if !w.enhanced {
				channels[c].fastGain = w.read(3)
			}
		}
	}
	w.offset = w.channels[left].offset
	if !w.enhanced {
		return
	}
	given := w.gains && w.flag()
	for c := range channels {
		channels[c].fastGain = defaultGain
		if given {
			channels[c].fastGain = w.read(3)
		}
	}
	w.optional(10) // convsnroffst
}

func (w *ac3Parser) allocationFields(n int) bool {
	const newDeltas, noDeltas = 1, 2
	if w.parameters && w.flag() {
		w.model.set(w.read(2), w.read(2), w.read(2), w.read(2), w.read(3))
	}
	w.offsets(n)
	if w.coupling[n] && (w.enhanced && !w.hasLeaks || w.flag()) {
		w.model.fastLeak, w.model.slowLeak, w.hasLeaks = w.read(3), w.read(3), true
	}
	if !w.deltas || !w.flag() {
		return true
	}
	channels, modes := w.present(n), [3]int{}
	for c := range channels {
		modes[c] = w.read(2)
	}
	for c := range channels {
		if modes[c] == newDeltas || modes[c] == noDeltas {
			clear(channels[c].deltas[:])
		}
		if modes[c] == newDeltas && !channels[c].readDeltas(w.bitReader) {
			return false
		}
	}
	return true
}

// mantissas reads those of a block. The coupling channel's follow those of the first channel in it.
func (w *ac3Parser) mantissas(n int) {
	order := []int{left, right}
	if w.channels[left].inCoupling {
		order = []int{left, coupled, right}
	} else if w.channels[right].inCoupling {
		order = []int{left, right, coupled}
	}
	bins := w.channels[left].end + w.channels[right].end + w.channels[coupled].end - w.channels[coupled].start
	all, groups := make([]mantissa, 0, bins), mantissaGroups{}
	for _, c := range order {
		channel, first := &w.channels[c], len(all)
		switch {
		case !channel.hybrid:
			all = channel.appendMantissas(all, &w.model)
			groups.read(w.bitReader, all[first:], channel.offset)
		case n == 0:
			skipHybridMantissas(w.bitReader, channel.appendMantissas(nil, &w.model), channel.offset)
		}
	}
	w.blocks[n].mantissas = all
}
