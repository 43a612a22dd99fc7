package auto

const (
	// bundleSize is the most variables for which the bundle is kept in reserve.
	bundleSize = 100
	// patience is several times the first-order iterations that a smooth problem of that size takes.
	patience = 3000
)

func (m *Method) suitsBundle() bool {
	return m.engines == withAll && (m.form.HasCallback() || !m.form.Explicit && m.form.Separable != nil) && m.form.N <= bundleSize
}

func (m *Method) isSlow() bool {
	return m.phase == pathPhase && m.path.spent > m.path.headStart+patience
}

// suspectKinks interrupts a solve that is getting nowhere, if the reason may be kinks in a callback.
func (m *Method) suspectKinks() error {
	if m.bundled || !m.suitsBundle() {
		return nil
	}
	if err := m.make(madeBundle); err != nil {
		return err
	}
	m.bundle.restart(m.start)
	m.phase, m.interrupted, m.status, m.suspended, m.bundled = bundlePhase, m.phase, Unsolved, m.status, true
	return nil
}

func (m *Method) advanceBundle(limit int) (int, error) {
	done, status, err := m.bundle.advance(limit)
	if status == NoProgress {
		m.phase, m.status = m.interrupted, m.suspended
	} else if err == nil {
		m.status = status
	}
	return done, err
}
