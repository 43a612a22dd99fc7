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
	madeBundle
)

// pathSize is the number of variables from which the path is tried on an affine
// mapping before the levels, whose second system is twice as large.
const pathSize = 160

// New sets the method up.
func New(model form.Model, options Options, store *arena.Arena) (*Method, error) {
	softened := model.Shared.Matrix != nil && !model.HasMapping()
	if softened {
		model = model.WithSoftRows()
	}
	return newFitting(model, softened, options, store)
}

// newFitting returns the method with the most engines that the storage holds.
func newFitting(model form.Model, softened bool, options Options, store *arena.Arena) (*Method, error) {
	for engines, before := withAll, *store; ; engines-- {
		*store = before
		m, err := newMethod(model, softened, options, engines, store)
		if err != nil || !options.Confined || !store.Overflowed() || engines == firstOrderOnly {
			return m, err
		}
	}
}

func newMethod(model form.Model, softened bool, options Options, engines int, store *arena.Arena) (m *Method, err error) {
	m = &Method{options: options, engines: engines, softened: softened, pending: store, start: store.Floats(model.N)}
	if engines == firstOrderOnly {
		m.form = &form.Form{Model: model}
	} else if m.form, err = form.New(model, store); err != nil {
		return nil, err
	}
	if f := m.form; f.Explicit {
		m.judge, m.certificate = certify.New(f, max(options.Tolerance, stage.FinestTolerance), store), certify.NewCertificate(f, store)
		if m.ray = store.Floats(f.MappingRows.End - f.MappingRows.Start); activeset.Suits(f) {
			m.exact = activeset.New(f, store)
		} else if pivot.Suits(f) {
			m.exact = pivot.New(f, store)
		}
	}
	switch {
	case engines < withAll:
		m.made = madeLevels
		if err := m.makePath(store); err != nil {
			return nil, err
		}
		return m, m.makeFeasibility(store)
	case store.Lazy: // what backs an exact engine up is only made when needed
		return m, nil
	}
	return m, m.make(madeBundle)
}

// make carries the set-up on to a step, if it has not got there yet.
func (m *Method) make(step int) (err error) {
	f, store := m.form, m.pending
	if m.made < madePath {
		if m.made = madePath; f.Explicit {
			_, most := affordable(f)
			m.base = interior.New(f, 0, most, m.isReserve(), store)
		}
		wanted := !f.Affine || len(f.Levels) > 1 && f.Levels[0].Curved && f.N > pathSize
		if len(f.Earlier) > 0 && m.base != nil && !f.Estimated {
			m.made, m.levels = madeLevels, newLevels(m, store)
			wanted = m.levels == nil || !f.Levels[0].Affine
		}
		if m.base == nil || wanted {
			if err := m.makePath(store); err != nil {
				return err
			}
		}
		if err := m.makeFeasibility(store); err != nil {
			return err
		}
	}
	if m.made < min(step, madeLevels) {
		if m.made = madeLevels; m.base != nil && needsLevels(f) && !f.Estimated {
			m.levels = newLevels(m, store)
		}
	}
	if m.made < step && m.suitsBundle() {
		m.made = madeBundle
		m.bundle, err = newBundle(m, store)
	}
	return err
}

// isReserve reports whether the general engines only back up an exact one that can be expected to succeed.
func (m *Method) isReserve() bool {
	return m.exact != nil && (m.form.Last().RowsAlone || m.form.Objective == nil || m.form.Modulus() > 0)
}

// makeFeasibility sets up the test of the shared rows, unless that is the first level's work.
func (m *Method) makeFeasibility(store *arena.Arena) (err error) {
	if f := m.form; f.Shared.Matrix != nil || m.softened && m.path != nil && f.Objective != nil {
		m.feasibility, err = newMethod(f.Feasibility(), true, Options{Tolerance: m.options.Tolerance}, m.engines, store)
	}
	return err
}

func (m *Method) makePath(store *arena.Arena) (err error) {
	options := m.options
	options.NeverStop = options.NeverStop && (m.base == nil || m.form.Estimated) // with a judge, there is an end to reach
	if m.path, err = newPath(m.form.Model, options, store); err == nil && m.base != nil {
		if m.path.addSecondOrder(newSecondOrder(m, store)); options.degenerate {
			m.path.headStart = 0
		}
	}
	return err
}
