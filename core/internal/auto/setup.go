package auto

import (
	"github.com/equisel/equisel/core/internal/activeset"
	"github.com/equisel/equisel/core/internal/certify"
	"github.com/equisel/equisel/core/internal/form"
	"github.com/equisel/equisel/core/internal/interior"
	"github.com/equisel/equisel/core/internal/pivot"
	"github.com/equisel/equisel/core/internal/stage"
	"github.com/equisel/equisel/internal/arena"
)

// Which engines a method has, by the storage that they need.
const (
	firstOrderOnly = iota
	withExact
	withAll
)

// The steps of the set-up that a lazy method puts off.
const (
	madePath = 1 + iota
	madeLevels
)

// pathSize is the number of variables from which the path is tried on an affine
// mapping before the levels, whose second system is twice as large.
const pathSize = 160

// New sets the method up.
func New(model form.Model, options Options, store *arena.Arena) (*Method, error) {
	for engines, before := withAll, *store; ; engines-- {
		*store = before
		m, err := newMethod(model, options, engines, store)
		if err != nil || !options.Confined || !store.Overflowed() || engines == firstOrderOnly {
			return m, err
		}
	}
}

func newMethod(model form.Model, options Options, engines int, store *arena.Arena) (m *Method, err error) {
	m = &Method{options: options, pending: store, start: store.Floats(model.N)}
	if engines == firstOrderOnly {
		m.form = &form.Form{Model: model}
	} else if m.form, err = form.New(model, store); err != nil {
		return nil, err
	}
	if f := m.form; f.Explicit {
		m.judge, m.certificate = certify.New(f, max(options.Tolerance, stage.FinestTolerance), store), certify.NewCertificate(f, store)
		if activeset.Suits(f) {
			m.exact = activeset.New(f, store)
		} else if pivot.Suits(f) {
			m.exact = pivot.New(f, store)
		}
	}
	switch {
	case engines < withAll:
		m.made = madeLevels
		return m, m.makePath(store)
	case store.Lazy: // what backs an exact engine up is only made when needed
		return m, nil
	}
	return m, m.make(madeLevels)
}

// make carries the set-up on to a step, if it has not got there yet.
func (m *Method) make(step int) error {
	f, store := m.form, m.pending
	if m.made < madePath {
		if m.made = madePath; f.Explicit {
			_, most := affordable(f)
			m.base = interior.New(f, 0, most, store)
		}
		if m.base == nil || !f.Affine || len(f.Levels) > 1 && f.Levels[0].Curved && f.N > pathSize {
			if err := m.makePath(store); err != nil {
				return err
			}
		}
	}
	if m.made < step {
		if m.made = madeLevels; m.base != nil && (f.Affine || len(f.Lower) <= reserveSize) {
			m.levels = newLevels(m, store)
		}
	}
	return nil
}

func (m *Method) makePath(store *arena.Arena) (err error) {
	options := m.options
	options.NeverStop = options.NeverStop && m.base == nil // with a judge, there is an end to reach
	if m.path, err = newPath(m.form.Model, options, store); err == nil && m.base != nil {
		m.path.addSecondOrder(newSecondOrder(m, store))
	}
	return err
}
