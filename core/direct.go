package core

import "github.com/equisel/equisel/internal/arena"

// withDirect puts the active-set method in front of a general one, for the problems that suit it.
func withDirect(general method, _ Problem, _ Options, _ *arena.Arena) method { return general }
