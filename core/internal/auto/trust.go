package auto

import "math"

// trust is how far the user's Jacobians and Hessians are relied on.
type trust int

const (
	believed trust = iota
	steering       // like an estimate by differences, they serve the path and prove nothing
	ignored        // only the first-order engine runs
)

// Distrusts reports whether [Method.Distrust] is in force, as it is until a solve starts cold.
func (m *Method) Distrusts() bool { return m.trust != believed }

// Distrust begins the solve again, now that a derivative has proved wrong,
// and reports whether there is a way to solve without relying on it.
func (m *Method) Distrust(gross bool) bool {
	if m.path == nil || m.Distrusts() {
		return false
	}
	if m.setTrust(steering); gross {
		m.setTrust(ignored)
	}
	m.progress = progress{lowerBound: math.Inf(-1)}
	return true
}

func (m *Method) setTrust(t trust) {
	m.trust, m.path.barred = t, t == ignored
	m.form.Distrust(t != believed)
}
