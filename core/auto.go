package core

import "github.com/equisel/equisel/internal/arena"

func newAuto(problem Problem, options Options, store *arena.Arena) (method, error) {
	options.Method = ARBIRG
	return newScheduled(problem, options, store)
}
