package rational

import (
	"math/big"
	"slices"
)

// A place says where a pair's value is. Unless it is basic, the multiplier is.
type place int

const (
	basic    place = iota // the multiplier is held at zero
	atOrigin              // where a variable starts if zero is strictly within its bounds
	atLower
	atUpper
)

// A tableau is a principal pivot transform of a system, in integers:
// determinant·basicᵢ = Σ entriesᵢⱼ·nonbasicⱼ. Its unknowns are denominator·zᵢ
// and denominator·scaleᵢ·(wᵢ − qᵢ).
type tableau struct {
	system
	entries                  [][]*big.Int
	determinant, denominator *big.Int
	scales                   []*big.Int
	places                   []place
	// The bounds and each multiplier's zero, in terms of the unknowns.
	lower, upper, origin []*big.Int
}

func newTableau(s system) *tableau {
	var constants []*big.Rat
	for _, p := range s {
		constants = append(constants, p.q, p.lower, p.upper)
	}
	t := &tableau{system: s, determinant: big.NewInt(1), denominator: commonDenominator(constants)}
	for _, p := range s {
		scale := commonDenominator(p.m)
		t.scales = append(t.scales, scale)
		t.entries = append(t.entries, each(p.m, func(v *big.Rat) *big.Int { return whole(v, scale) }))
		unknown := func(v *big.Rat, isW bool) *big.Int {
			if v == nil {
				return nil
			}
			u := whole(v, t.denominator)
			if isW {
				u.Mul(u.Sub(u, whole(p.q, t.denominator)), scale)
			}
			return u
		}
		t.lower, t.upper = append(t.lower, unknown(p.lower, p.isRow)), append(t.upper, unknown(p.upper, p.isRow))
		t.origin = append(t.origin, unknown(zero, !p.isRow))
		t.places = append(t.places, p.start())
	}
	return t
}

// start makes z nonbasic, and as small as its bounds allow.
func (p pair) start() place {
	switch {
	case p.isRow:
		return basic
	case p.lower != nil && p.lower.Sign() >= 0:
		return atLower
	case p.upper != nil && p.upper.Sign() <= 0:
		return atUpper
	}
	return atOrigin
}

func (t *tableau) nonbasic(j int) *big.Int {
	return [...]*big.Int{basic: t.origin[j], atOrigin: zero.Num(), atLower: t.lower[j], atUpper: t.upper[j]}[t.places[j]]
}

// basic returns the determinant times the basic unknown of pair i.
func (t *tableau) basic(i int) *big.Int {
	var sum, term big.Int
	for j, entry := range t.entries[i] {
		sum.Add(&sum, term.Mul(entry, t.nonbasic(j)))
	}
	return &sum
}

// basicZ reports whether zᵢ is basic, rather than wᵢ.
func (t *tableau) basicZ(i int) bool { return (t.places[i] == basic) != t.system[i].isRow }

// point returns the z of this basis.
func (t *tableau) point() []*big.Rat {
	z, under := make([]*big.Rat, len(t.system)), new(big.Int).Mul(t.determinant, t.denominator)
	for i := range z {
		if t.basicZ(i) {
			z[i] = new(big.Rat).SetFrac(t.basic(i), under)
		} else {
			z[i] = new(big.Rat).SetFrac(t.nonbasic(i), t.denominator)
		}
	}
	return z
}

// ray returns the direction that z takes as the nonbasic unknown of pair k rises or falls.
func (t *tableau) ray(k, direction int) []*big.Rat {
	d, sign := slices.Repeat([]*big.Rat{zero}, len(t.system)), big.NewRat(int64(direction*t.determinant.Sign()), 1)
	for i := range d {
		if t.basicZ(i) {
			d[i] = mul(sign, new(big.Rat).SetInt(t.entries[i][k]))
		} else if i == k {
			d[i] = mul(sign, new(big.Rat).SetInt(t.determinant))
		}
	}
	return d
}

// pivot swaps the basic unknown of row r with the nonbasic one of column c.
// Entries stay minors of the first tableau, so Bareiss's division is exact.
func (t *tableau) pivot(r, c int) {
	pivotRow, pivot := t.entries[r], t.entries[r][c]
	var left, right, remainder big.Int
	for i, entries := range t.entries {
		for j, entry := range entries {
			if i != r && j != c {
				left.Sub(left.Mul(entry, pivot), right.Mul(entries[c], pivotRow[j]))
				entry.QuoRem(&left, t.determinant, &remainder)
			}
		}
	}
	for j, entry := range pivotRow {
		if j != c {
			entry.Neg(entry)
		}
	}
	pivotRow[c], t.determinant = t.determinant, pivot
}

// exchange is the principal pivot on the pairs k and j together.
func (t *tableau) exchange(k, j int) {
	t.pivot(k, j)
	t.pivot(j, k)
	t.entries[k], t.entries[j] = t.entries[j], t.entries[k]
	for _, entries := range t.entries {
		entries[k], entries[j] = entries[j], entries[k]
	}
}
