package auto

import (
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/internal/linalg"
)

// Report is where a solve stands.
type Report struct {
	X []float64
	// Multipliers are those of the shared rows or, without those, of the mapping's. If these
	// conflict they are a Farkas ray. They are left as they are while nothing is known.
	Multipliers []float64
	// Objective is the last one's value. It, Residual and Violation are left as they are unless they were measured at X.
	Objective, Residual, Violation, LowerBound float64
	Conflict, Certified                        bool
}

// Report says where the solve stands, without disturbing it.
func (m *Method) Report(r *Report) {
	if m.phase == feasibilityPhase {
		m.feasibility.Report(r)
		r.LowerBound, r.Certified = m.lowerBound, m.certified
		return
	}
	r.LowerBound, r.Conflict, r.Certified = m.lowerBound, m.conflict, m.certified
	switch {
	case !m.moved || !m.begun:
		copy(r.X, m.start)
	case m.phase == bundlePhase || m.bundled && m.bundle.centered && (m.status == Unsolved || m.status == NoProgress):
		m.bundle.report(r)
		return
	case m.evident && m.status == Solved:
		copy(r.X, m.certificate.Z)
		if r.Objective, r.Violation = m.measures.Value, m.measures.Violation; m.softened {
			r.Residual = 0
		} else {
			r.Residual = m.measures.Residual
		}
		m.reportMultipliers(r.Multipliers)
	case m.certified && m.status == Solved:
		if copy(r.X, m.certificate.Z); m.form.Objective != nil {
			r.Objective = m.judge.Value
		}
		m.reportMultipliers(r.Multipliers)
	case m.phase == exactPhase:
		m.exact.Point(r.X)
	case m.phase != levelsPhase || !m.certified && m.guess != Unsolved:
		r.Conflict = r.Conflict || (m.status == Solved || m.status == Infeasible) && m.path.conflict
		m.path.report(r, &m.form.Model)
	default:
		if copy(r.X, m.levels.best); m.status == Unbounded {
			copy(r.X, m.certificate.Z)
		}
		if form.Restore(m.form.Blocks, r.X, nil); !linalg.AllFinite(r.X) {
			copy(r.X, m.start)
		}
		if m.levels.level > 0 {
			copy(r.Multipliers, m.form.SharedRows.Of(m.certificate.Multipliers[0]))
		}
	}
	if m.conflict && m.form.Shared.Matrix == nil {
		copy(r.Multipliers, m.ray)
	}
	r.Conflict = r.Conflict && !m.softened
}

func (m *Method) reportMultipliers(dst []float64) {
	switch f := m.form; {
	case f.Shared.Matrix != nil:
		copy(dst, f.SharedRows.Of(m.certificate.Multipliers[0]))
	case len(dst) > 0 && len(f.Levels) > 1 && !m.conflict:
		m.judge.Prices(dst, m.certificate)
	}
}

func (p *path) report(r *Report, model *form.Model) {
	s := p.stage
	copy(r.X, p.answer)
	if p.started && !linalg.Finite(p.answerExcess) {
		copy(p.other, p.engine.Point())
		if s.RestoreX(p.other); linalg.AllFinite(p.other) {
			copy(r.X, p.other)
		}
	}
	switch {
	case !linalg.Finite(p.answerExcess):
	case s.Shared.Matrix != nil:
		copy(r.Multipliers, p.answerPrices)
	case r.Conflict && len(r.Multipliers) > 0:
		if model.MappingMisses(r.Multipliers, r.X) != nil {
			clear(r.Multipliers)
		}
	case s.Objective != nil: // without one, rows that can be met have no price
		copy(r.Multipliers, p.answerPrices)
	}
}
