package foreign

import (
	"sync"
	"sync/atomic"
)

var (
	errNullHandle = &Error{Null, "the handle is NULL"}
	errBadHandle  = &Error{BadHandle, "the handle was freed, or never was one of this type"}
)

// handles holds every live problem and solver.
var handles registry

// registry hands out serial numbers as handles, so that a freed one never names
// a later object. Handle h lives in slot h mod len(slots), a power of two, and a serial number
// whose slot is taken is skipped. Looking up takes no lock: a control loop never
// waits for a thread that is making or freeing something.
type registry struct {
	slots atomic.Pointer[[]atomic.Pointer[entry]]

	writing sync.Mutex
	serial  uintptr
	live    int
}

type entry struct {
	handle uintptr
	object any
}

func (r *registry) slot(handle uintptr) *atomic.Pointer[entry] {
	slots := *r.slots.Load()
	return &slots[handle&uintptr(len(slots)-1)]
}

func (r *registry) add(object any) uintptr {
	r.writing.Lock()
	defer r.writing.Unlock()
	r.live++
	r.grow()
	r.serial++
	for r.serial == 0 || r.slot(r.serial).Load() != nil {
		r.serial++
	}
	r.slot(r.serial).Store(&entry{r.serial, object})
	return r.serial
}

// grow keeps half the slots free. Handles that differ mod n also differ mod 2n.
func (r *registry) grow() {
	var old []atomic.Pointer[entry]
	if current := r.slots.Load(); current != nil {
		old = *current
	}
	if 2*r.live <= len(old) {
		return
	}
	slots := make([]atomic.Pointer[entry], max(2, 2*len(old)))
	for i := range old {
		if e := old[i].Load(); e != nil {
			slots[e.handle&uintptr(len(slots)-1)].Store(e)
		}
	}
	r.slots.Store(&slots)
}

func (r *registry) find(handle uintptr) any {
	if r.slots.Load() == nil {
		return nil
	}
	if e := r.slot(handle).Load(); e != nil && e.handle == handle {
		return e.object
	}
	return nil
}

func (r *registry) remove(handle uintptr) error {
	r.writing.Lock()
	defer r.writing.Unlock()
	if r.find(handle) == nil {
		return errBadHandle
	}
	r.slot(handle).Store(nil)
	r.live--
	return nil
}

func lookUp[T any](handle uintptr) (*T, error) {
	if handle == 0 {
		return nil, errNullHandle
	}
	object, ok := handles.find(handle).(*T)
	if !ok {
		return nil, errBadHandle
	}
	return object, nil
}

// access admits many readers or one writer. It refuses where a lock would wait,
// since the holder may be the same thread, inside a callback.
type access struct {
	readers atomic.Int32 // −1 for a writer
}

func (a *access) share() bool {
	for {
		n := a.readers.Load()
		if n < 0 {
			return false
		}
		if a.readers.CompareAndSwap(n, n+1) {
			return true
		}
	}
}

func (a *access) unshare()  { a.readers.Add(-1) }
func (a *access) own() bool { return a.readers.CompareAndSwap(0, -1) }
func (a *access) disown()   { a.readers.Store(0) }

// downgrade makes the writer a reader, with no other writer in between.
func (a *access) downgrade() { a.readers.Store(1) }

// leave is disown or unshare, whichever is due.
func (a *access) leave() {
	if a.readers.Load() < 0 {
		a.disown()
	} else {
		a.unshare()
	}
}
