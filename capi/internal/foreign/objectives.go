package foreign

import (
	"errors"
	"slices"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/model"
)

// objective is f, a priority or a term of a sum, with what its model does not tell.
type objective struct {
	model   core.Objective
	entries int    // how many values its matrix was given, or 0 if a file gave them
	welfare string // its kind, if it is made from F
	terms   []int  // the parts that it sums
}

// objectives keeps a problem's objectives within reach of updates.
type objectives struct {
	f          objective
	numbered   []objective // the priorities and terms. No number is given twice, so a forgotten one leaves a zero.
	priorities []int
	looseTerms []int // those that no sum has taken yet
}

var (
	errNoObjective = errors.New("objective: there is none to move, so set one first")
	errLooseTerms  = errors.New("terms: some are in no sum yet, so call equisel_set_sum")
)

func (o *objectives) number(f objective) (part int) {
	o.numbered = append(o.numbered, f)
	return Shared - len(o.numbered)
}

// at returns a priority or a term, or nil if there is none of that number.
func (o *objectives) at(part int) *objective {
	if part >= Shared || part < Shared-len(o.numbered) || o.numbered[Shared-1-part].model == nil {
		return nil
	}
	return &o.numbered[Shared-1-part]
}

func (o *objectives) forget(parts []int) {
	for _, part := range parts {
		o.forget(o.at(part).terms)
		*o.at(part) = objective{}
	}
}

func (o *objectives) madeFromMapping() bool {
	for _, f := range o.numbered {
		if f.welfare != "" {
			return true
		}
	}
	return o.f.welfare != ""
}

// adopt numbers the terms of an objective from a file.
func (o *objectives) adopt(loaded core.Objective) objective {
	f := objective{model: loaded}
	if kindOf(loaded) == "" { // the one objective of a file with no type of its own
		f.welfare = "total_cost"
	}
	if sum, ok := loaded.(*model.Sum); ok {
		for _, term := range sum.Summands() {
			f.terms = append(f.terms, o.number(o.adopt(term)))
		}
	}
	return f
}

func (p *problem) replaceObjective(f objective) {
	p.forget(p.f.terms)
	p.f, p.Objective, p.file.Maximize = f, f.model, false
}

func (h Problem) setObjective(entries int, welfare string, build func(*problem) (core.Objective, error)) error {
	return h.rebuild(func(p *problem) error {
		built, err := build(p)
		if err == nil {
			p.replaceObjective(objective{model: built, entries: entries, welfare: welfare})
		}
		return err
	})
}

// moveObjective makes f a numbered part, and leaves f = 0. Since that cannot
// be undone, a misfit is refused here and not when a solver is made.
func (p *problem) moveObjective() (part int, err error) {
	if p.Objective == nil {
		return 0, errNoObjective
	}
	if checker, ok := p.Objective.(core.BlockChecker); ok {
		if err := checker.CheckBlocks(p.Blocks); err != nil {
			return 0, err
		}
	}
	part, p.f = p.number(p.f), objective{}
	p.replaceObjective(objective{})
	return part, nil
}

// AddPriority moves f to the end of the priorities.
func (h Problem) AddPriority() (part int, err error) {
	err = h.rebuild(func(p *problem) error {
		if part, err = p.moveObjective(); err == nil {
			p.priorities, p.Priorities = append(p.priorities, part), append(p.Priorities, p.at(part).model)
		}
		return err
	})
	return part, err
}

// AddTerm sets f aside for [Problem.SetSum].
func (h Problem) AddTerm() (part int, err error) {
	err = h.rebuild(func(p *problem) error {
		if part, err = p.moveObjective(); err == nil {
			p.looseTerms = append(p.looseTerms, part)
		}
		return err
	})
	return part, err
}

// SetSum makes f the sum of the last count terms that were set aside.
func (h Problem) SetSum(count int) error {
	return h.rebuild(func(p *problem) error {
		first := len(p.looseTerms) - count
		if count < 0 || first < 0 {
			return errorf(Length, "terms: %d, but %d are set aside", count, len(p.looseTerms))
		}
		terms := make([]core.Objective, count)
		for i, part := range p.looseTerms[first:] {
			terms[i] = p.at(part).model
		}
		sum, err := model.NewSum(p.size, terms...)
		if err == nil {
			p.replaceObjective(objective{model: sum, terms: slices.Clone(p.looseTerms[first:])})
			p.looseTerms = p.looseTerms[:first]
		}
		return err
	})
}
