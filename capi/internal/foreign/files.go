package foreign

import (
	"errors"
	"io/fs"
	"slices"
	"strings"
	"syscall"

	"github.com/equisel/equisel/core"
	"github.com/equisel/equisel/files"
	"github.com/equisel/equisel/internal/warnings"
	"github.com/equisel/equisel/model"
)

// Load reads a problem file.
func Load(path string) (Problem, error) {
	file, err := files.Load(path)
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		return 0, &Error{File, pathError.Error()}
	}
	if err != nil {
		return 0, err
	}
	p := &problem{Problem: file.Problem, size: file.Problem.Size(), file: *file}
	p.file.Problem = core.Problem{}
	p.rows, _ = p.Mapping.(*model.Constraints)
	p.shared, _ = p.Shared.(*model.Constraints)
	for _, priority := range p.Priorities {
		p.priorities = append(p.priorities, p.number(p.adopt(priority)))
	}
	p.f = p.adopt(p.Objective)
	// Those about the objectives are worked out when asked for, since their data may change.
	changeable := warnings.About(p.Objective, p.Priorities...)
	p.file.Warnings = slices.DeleteFunc(file.Warnings, func(text string) bool { return slices.Contains(changeable, text) })
	return Problem(handles.add(p)), nil
}

// Save writes a problem file.
func (h Problem) Save(path string) error {
	return h.read(func(p *problem) error {
		if len(p.looseTerms) > 0 {
			return errLooseTerms
		}
		file := p.file
		file.Problem = p.Problem
		err := file.Save(path)
		if errors.As(err, new(syscall.Errno)) {
			return &Error{File, err.Error()}
		}
		return err
	})
}

var errUnended = errors.New("strings: the last must end with a NUL")

// SetText replaces a list of names, each ended by a NUL. Whether there is one for each of something is checked on saving.
func (h Problem) SetText(text Text, joined []byte) error {
	return h.write(func(p *problem) error {
		var names []string
		if all, ended := strings.CutSuffix(string(joined), "\x00"); ended {
			names = strings.Split(all, "\x00")
		} else if len(joined) > 0 {
			return errUnended
		}
		switch text {
		case VariableNames:
			p.file.VariableNames = names
		case RowNames:
			p.file.RowNames = names
		default:
			return errors.New("text: only the names can be set")
		}
		return nil
	})
}

// SetSense says whether f is an objective negated, and whether the mapping's rows are meant to hold.
func (h Problem) SetSense(maximize, rowsMustHold bool) error {
	return h.write(func(p *problem) error {
		p.file.Maximize, p.file.Program = maximize, rowsMustHold
		return nil
	})
}

// Sense returns those.
func (h Problem) Sense() (maximize, rowsMustHold bool, err error) {
	err = h.read(func(p *problem) error {
		maximize, rowsMustHold = p.file.Maximize, p.file.Program
		return nil
	})
	return maximize, rowsMustHold, err
}
