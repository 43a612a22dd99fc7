package linalg

import "github.com/equisel/equisel/asm"

// vectorLength is the length below which a kernel is not worth its call.
const vectorLength = 16

// forward overwrites y with (L·D⁻¹)⁻¹y.
func (s *supernodal) forward(y []float64) {
	singles, starts, slots, lower := min(s.singles, s.count), s.slotStarts, s.slots, s.lower
	for k, inverse := range s.inverse[:singles] {
		first := starts[k] + 1
		subtractAt(y, slots[first:starts[k+1]], y[k]*inverse, lower[first:])
	}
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
	for k, inverse := singles-1, s.inverse; k >= 0; k-- {
		sum := y[k]
		for i, start := starts[k+1]-1, starts[k]; i > start; i-- {
			sum -= upper[i] * y[slots[i]]
		}
		y[k] = sum * inverse[k]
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
