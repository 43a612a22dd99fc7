package linalg

import "github.com/equisel/equisel/asm"

// vectorLength is the length below which a kernel is not worth its call.
const vectorLength = 16

// forward overwrites y with (L·D⁻¹)⁻¹y.
func (s *supernodal) forward(y []float64) {
	slots, lower, inverse := s.slots, s.lower, s.inverse
	for k, pivot, start, at := 0, 0, 0, 0; k < s.count; k++ {
		next, end := int(s.firsts[k+1]), int(s.slotStarts[k+1])
		if next-pivot > 1 && end-start >= vectorLength {
			s.forwardDense(y, int32(k))
			pivot, at = next, int(s.entryStarts[k+1])
		}
		for first := start + 1; pivot < next; pivot, first, at = pivot+1, first+1, at+end-start {
			value := y[pivot] * inverse[pivot]
			for i, shift := first, at-start; i < end; i++ {
				y[slots[i]] -= lower[shift+i] * value
			}
		}
		start = end
	}
}

func (s *supernodal) forwardDense(y []float64, k int32) {
	t := s.view(k)
	part, m := s.gather(y, t.slots), len(t.slots)
	for i, inverse := range s.inverse[t.slots[0]:][:t.width] {
		asm.AddScaled(part[i+1:], -part[i]*inverse, t.lower[i*m:][i+1:m])
	}
	for i, slot := range t.slots {
		y[slot] = part[i]
	}
}

// backward overwrites y with U⁻¹y, given the tail of the solution.
func (s *supernodal) backward(y []float64) {
	slots, upper, inverse := s.slots, s.upper, s.inverse
	for k := s.count - 1; k >= 0; k-- {
		pivot, width := int(s.firsts[k]), int(s.firsts[k+1]-s.firsts[k])
		start, end := int(s.slotStarts[k]), int(s.slotStarts[k+1])
		if width > 1 && end-start >= vectorLength {
			s.backwardDense(y, int32(k))
			continue
		}
		for j, shift := width-1, int(s.entryStarts[k+1])-end; j >= 0; j, shift = j-1, shift-(end-start) {
			sum := y[pivot+j]
			for i := end - 1; i > start+j; i-- {
				sum -= upper[shift+i] * y[slots[i]]
			}
			y[pivot+j] = sum * inverse[pivot+j]
		}
	}
}

func (s *supernodal) backwardDense(y []float64, k int32) {
	t := s.view(k)
	part, m, inverse := s.gather(y, t.slots), len(t.slots), s.inverse[t.slots[0]:]
	for i := t.width - 1; i >= 0; i-- {
		part[i] = (part[i] - asm.Dot(t.upper[i*m:][i+1:m], part[i+1:])) * inverse[i]
	}
	copy(y[t.slots[0]:], part[:t.width])
}

// gather returns a copy of y's entries in some slots.
func (s *supernodal) gather(y []float64, slots []int32) []float64 {
	part := s.multipliers[:len(slots)]
	for i, slot := range slots {
		part[i] = y[slot]
	}
	return part
}
