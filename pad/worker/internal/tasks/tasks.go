// Package tasks runs a worker's goroutines, so that a panic ends only one of them
// and the worker can wait for them all.
package tasks

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
)

// maxClosing bounds the connections that are closing and count as nothing else.
const maxClosing = 8192

// Group is the tasks of one worker. It is safe for concurrent use.
type Group struct {
	// Bulk is for tasks that have much input to work through.
	Bulk BulkLimit

	ctx     context.Context
	onPanic func(value any)
	running sync.WaitGroup
	closing atomic.Int64
}

// New returns a group that tells onPanic of each panic.
func New(ctx context.Context, onPanic func(value any)) *Group {
	return &Group{Bulk: newBulkLimit(), ctx: ctx, onPanic: onPanic}
}

// Context ends when the worker stops, and with it all dialling and handshakes.
func (g *Group) Context() context.Context { return g.ctx }

// Wait returns when no task is left.
func (g *Group) Wait() { g.running.Wait() }

// Go runs f in a goroutine that Wait waits for. A panic ends only f.
func (g *Group) Go(f func()) {
	g.running.Go(func() {
		defer g.Contain(func() {})
		f()
	})
}

// GoDeep is Go for a goroutine that sets up a call. Its stack grows once,
// while that is cheap: twice, deep in the call, is an eighth of the set-up's cost.
func (g *Group) GoDeep(f func()) {
	g.Go(func() {
		growStack(0)
		f()
	})
}

//go:noinline
func growStack(i int) byte {
	var room [10 << 10]byte
	return room[i]
}

// Serve runs a connection's Serve as a task that Wait waits for, whichever
// goroutines it takes. A panic in turn ends it with ErrPanic.
func (g *Group) Serve(serve func(turn func() error, done func(error)), turn func() error, done func(error)) {
	g.running.Add(1)
	serve(func() error { return g.Guard(turn) }, func(err error) {
		defer g.running.Done()
		defer g.Contain(func() {})
		done(err)
	})
}

// ErrPanic takes the place of a panic that has been contained.
var ErrPanic = errors.New("a fault in padd")

// Contain must be deferred. It reports a panic, and lets cleanUp end what that hit.
func (g *Group) Contain(cleanUp func()) {
	if v := recover(); v != nil {
		g.onPanic(v)
		cleanUp()
	}
}

// Guard turns a panic in f into ErrPanic.
func (g *Group) Guard(f func() error) (err error) {
	defer g.Contain(func() { err = ErrPanic })
	return f()
}

// Closer is a line, or the connection under a link.
type Closer interface {
	Close()
	Abort()
}

// Close closes a connection that counts as neither a call nor a session. If too
// many are closing, it does not wait for the peer.
func (g *Group) Close(c Closer) {
	defer g.closing.Add(-1)
	if g.closing.Add(1) > maxClosing {
		c.Abort()
	} else {
		c.Close()
	}
}
