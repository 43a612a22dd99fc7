package auto

import "github.com/equisel/equisel/internal/linalg"

// meetsShared reports whether x meets the shared rows to rounding.
func (m *Method) meetsShared(x []float64) bool {
	rows := &m.feasibility.form.Model
	for k, lower := range rows.RowLower {
		columns, values := rows.Rows.Row(k)
		activity := linalg.Sum{}.PlusRow(columns, values, x)
		if allowed := linalg.Rounding * activity.Terms; activity.Value() < lower-allowed || activity.Value() > rows.RowUpper[k]+allowed {
			return false
		}
	}
	return true
}

// doubtFeasibility interrupts the present phase, to find out whether the shared rows can be met.
func (m *Method) doubtFeasibility() {
	m.phase, m.interrupted = feasibilityPhase, m.phase
	m.feasibility.Restart(m.start, false)
}

func (m *Method) advanceFeasibility(limit int) (int, error) {
	least := m.feasibility
	done, status, err := least.Advance(limit)
	switch {
	case status == Unsolved || err != nil:
		return done, err
	case status == Infeasible:
		m.status, m.certified = Infeasible, least.certified
		return done, nil
	}
	if m.phase, m.feasible = m.interrupted, true; least.certified && m.form.Explicit && !m.softened {
		// Rows that were rounded may conflict by a negligible amount, which a hard row cannot absorb.
		m.form.Forgive(least.form.MappingRows.Of(least.certificate.Multipliers[0]))
	}
	return done, nil
}
