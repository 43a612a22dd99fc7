package main

// entry is one of a sparse vector's.
type entry struct {
	index int
	value float64
}

// accumulator sums sparse vectors, at a cost that does not depend on their dimension.
type accumulator struct {
	values  []float64
	present []bool
	indices []int
}

func newAccumulator(dimension int) *accumulator {
	return &accumulator{values: make([]float64, dimension), present: make([]bool, dimension)}
}

func (s *accumulator) add(index int, value float64) {
	if !s.present[index] {
		s.present[index], s.indices = true, append(s.indices, index)
	}
	s.values[index] += value
}

func (s *accumulator) addScaled(factor float64, v []entry) {
	for _, e := range v {
		s.add(e.index, factor*e.value)
	}
}

// take appends to dst the entries of the sum that exceed a magnitude, and makes the sum zero.
func (s *accumulator) take(dst []entry, above float64) []entry {
	for _, i := range s.indices {
		if v := s.values[i]; v > above || v < -above {
			dst = append(dst, entry{i, v})
		}
		s.values[i], s.present[i] = 0, false
	}
	s.indices = s.indices[:0]
	return dst
}

func dot(v []entry, x []float64) (sum float64) {
	for _, e := range v {
		sum += e.value * x[e.index]
	}
	return sum
}
