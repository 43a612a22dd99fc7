package form

// updates follows the revisions of a set, a mapping or an objective.
type updates struct {
	part interface{ Revision() uint64 } // nil if it does not count its updates
	seen uint64                         // its revision when last asked, plus one
}

func watch(part any) (u updates) {
	u.part, _ = part.(interface{ Revision() uint64 })
	return u
}

// any reports whether the part may have changed since the last call.
func (u *updates) any() bool {
	if u.part == nil {
		return true
	}
	before := u.seen
	u.seen = u.part.Revision() + 1
	return u.seen != before
}
