package worker

import (
	"errors"
	"runtime/debug"
)

// spawn runs f in a goroutine that Stop waits for. A panic ends only f.
func (w *Worker) spawn(f func()) {
	w.tasks.Go(func() {
		defer w.contain(func() {})
		f()
	})
}

// spawnDeep is spawn for a goroutine that sets up a call. Its stack grows once,
// while that is cheap: twice, deep in the call, is an eighth of the set-up's cost.
func (w *Worker) spawnDeep(f func()) {
	w.spawn(func() {
		growStack(0)
		f()
	})
}

//go:noinline
func growStack(i int) byte {
	var room [10 << 10]byte
	return room[i]
}

// serve runs a connection's Serve as a task that Stop waits for, whichever
// goroutines it takes. A panic in turn ends it with errPanic.
func (w *Worker) serve(serve func(turn func() error, done func(error)), turn func() error, done func(error)) {
	w.tasks.Add(1)
	serve(func() error { return w.guard(turn) }, func(err error) {
		defer w.tasks.Done()
		defer w.contain(func() {})
		done(err)
	})
}

var errPanic = errors.New("a fault in padd")

// contain, when deferred, counts a panic and lets cleanUp end what it hit.
func (w *Worker) contain(cleanUp func()) {
	if v := recover(); v != nil {
		w.metrics.panics.Inc()
		w.log.Error("panic", "value", v, "stack", string(debug.Stack()))
		cleanUp()
	}
}

// guard turns a panic in f into errPanic.
func (w *Worker) guard(f func() error) (err error) {
	defer w.contain(func() { err = errPanic })
	return f()
}
