// Package rng draws the blocks of randomized methods, in constant time and
// without allocating. A seed gives the same sequence on every platform.
// The numbers are not fit for cryptography.
package rng

import "math/bits"

// Xorshift is the xorshift64* generator, of period 2⁶⁴ − 1. Make one with [New].
// A copy continues the same sequence independently of the original.
type Xorshift struct {
	state uint64
}

// golden is 2⁶⁴ over the golden ratio, the increment of SplitMix64.
const golden = 0x9e3779b97f4a7c15

// New returns the generator for a seed. Any seed will do, 0 included.
func New(seed uint64) Xorshift {
	// One round of SplitMix64 makes the sequences of neighbouring seeds unrelated.
	state := seed + golden
	state = (state ^ state>>30) * 0xbf58476d1ce4e5b9
	state = (state ^ state>>27) * 0x94d049bb133111eb
	state ^= state >> 31
	if state == 0 { // the one state that xorshift never leaves
		state = golden
	}
	return Xorshift{state}
}

// Uint64 returns 64 random bits.
func (r *Xorshift) Uint64() uint64 {
	state := r.state
	state ^= state >> 12
	state ^= state << 25
	state ^= state >> 27
	r.state = state
	return state * 0x2545f4914f6cdd1d
}

// Float64 returns a uniform number in [0, 1).
func (r *Xorshift) Float64() float64 {
	return float64(int64(r.Uint64()>>11)) * 0x1p-53
}

// Index returns a uniform integer in [0, n), without bias. n must be positive.
func (r *Xorshift) Index(n int) int {
	// Lemire's method: the high word of bits·n, rejecting the 2⁶⁴ mod n
	// low words that would favour some results.
	count := uint64(n)
	for {
		high, low := bits.Mul64(r.Uint64(), count)
		if low >= count || low >= -count%count {
			return int(high)
		}
	}
}
