package auto

import "math"

// Distrusts reports whether [Method.Distrust] is in force, as it is until a solve starts cold.
func (m *Method) Distrusts() bool { return m.distrusts }

// Distrust begins the solve again, now that a derivative has proved wrong,
// and reports whether there is a way to solve without relying on it. Like estimates by differences, the user's
// Jacobians and Hessians then serve the path and prove nothing. After a gross error only the first-order engine runs.
func (m *Method) Distrust(gross bool) bool {
	if m.path == nil || m.Distrusts() {
		return false
	}
	m.setDistrust(true, gross)
	m.progress = progress{lowerBound: math.Inf(-1)}
	return true
}

func (m *Method) setDistrust(distrusts, gross bool) {
	m.distrusts, m.path.barred = distrusts, gross
	m.form.Distrust(distrusts)
}
