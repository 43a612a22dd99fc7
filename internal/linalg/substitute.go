package linalg

import "github.com/equisel/equisel/asm"

// vectorLength is the length below which a kernel is not worth its call.
const vectorLength = 16

// forward overwrites y with (L·D⁻¹)⁻¹y.
func (s *supernodal) forward(y []float64) {
	singles, starts, slots, lower := min(s.singles, s.count), s.slotStarts, s.slots, s.lower
	forwardSingles(y, s.inverse[:singles], starts, slots, lower)
	for k := singles; k < s.count; k++ {
		slots, lower := slots[starts[k]:starts[k+1]], lower[s.entryStarts[k]:]
		m, inverse := len(slots), s.inverse[s.firsts[k]:s.firsts[k+1]]
		if len(inverse) == 1 || m < vectorLength {
			for i, inverse := range inverse {
				value, column := y[slots[i]]*inverse, lower[i*m:][:m]
				for j := i + 1; j < m; j++ {
					y[slots[j]] -= column[j] * value
				}
			}
			continue
		}
		part := s.gather(y, slots)
		for i, inverse := range inverse {
			asm.AddScaled(part[i+1:], -part[i]*inverse, lower[i*m:][i+1:m])
		}
		for i, slot := range slots {
			y[slot] = part[i]
		}
	}
}

// backward overwrites y with U⁻¹y, given the tail of the solution.
func (s *supernodal) backward(y []float64) {
	singles, starts, slots, upper := min(s.singles, s.count), s.slotStarts, s.slots, s.upper
	for k := s.count - 1; k >= singles; k-- {
		slots, upper := slots[starts[k]:starts[k+1]], upper[s.entryStarts[k]:]
		m, inverse := len(slots), s.inverse[s.firsts[k]:s.firsts[k+1]]
		if len(inverse) == 1 || m < vectorLength {
			for i := len(inverse) - 1; i >= 0; i-- {
				sum, row := y[slots[i]], upper[i*m:][:m]
				for j := m - 1; j > i; j-- {
					sum -= row[j] * y[slots[j]]
				}
				y[slots[i]] = sum * inverse[i]
			}
			continue
		}
		part := s.gather(y, slots)
		for i := len(inverse) - 1; i >= 0; i-- {
			part[i] = (part[i] - asm.Dot(upper[i*m:][i+1:m], part[i+1:])) * inverse[i]
		}
		copy(y[slots[0]:], part[:len(inverse)])
	}
	backwardSingles(y, s.inverse[:singles], starts, slots, upper)
}

// The singles' loops stand alone, so that their slices stay in registers.

//go:noinline
func forwardSingles(y, inverses []float64, starts, slots []int32, lower []float64) {
	if len(inverses) == 0 {
		return
	}
	ends := starts[1:][:len(inverses)]
	slots = slots[:ends[len(ends)-1]]
	lower = lower[:len(slots)]
	i := uint(0)
	for k, end := range ends {
		value := y[k] * inverses[k]
		for i++; i < uint(end); i++ {
			y[slots[i]] -= lower[i] * value
		}
	}
}

//go:noinline
func backwardSingles(y, inverses []float64, starts, slots []int32, upper []float64) {
	if len(inverses) == 0 {
		return
	}
	slots, starts = slots[:starts[len(inverses)]], starts[:len(inverses)]
	upper = upper[:len(slots)]
	i := len(slots)
	for k := len(starts) - 1; k >= 0; k-- {
		sum, start := y[k], int(starts[k])
		for i--; i > start; i-- {
			sum -= upper[i] * y[slots[i]]
		}
		y[k] = sum * inverses[k]
	}
}

// gather returns a copy of y's entries in some slots.
func (s *supernodal) gather(y []float64, slots []int32) []float64 {
	part := s.multipliers[:len(slots)]
	for i, slot := range slots {
		part[i] = y[slot]
	}
	return part
}
