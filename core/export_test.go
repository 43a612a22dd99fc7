package core

// InBatches reports whether the solver's last ARBIRG solve ran in a batch kernel.
func InBatches(s *Solver) bool {
	m, ok := s.method.(*scheduled).iteration.(*batched)
	return ok && !m.general
}

// WithoutBatches makes a new ARBIRG solver use the general loop.
func WithoutBatches(s *Solver) *Solver {
	method := s.method.(*scheduled)
	if m, ok := method.iteration.(*batched); ok {
		method.iteration = m.arbirg
	}
	return s
}

// LastIterate returns an ARBIRG solver's xₖ, which is the average if it has all the weight.
func LastIterate(s *Solver) []float64 {
	m, ok := s.method.(*scheduled).iteration.(*batched)
	if !ok {
		return s.method.(*scheduled).iteration.(*arbirg).iterate.x
	}
	x := make([]float64, len(s.start))
	for i, block := range m.iterate.blocks {
		m.kernel.Mean(x[block.first:][:block.size], i, 1e100)
	}
	return x
}
