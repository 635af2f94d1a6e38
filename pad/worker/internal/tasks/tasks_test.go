package tasks

import (
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestPanicEndsOnlyItsTask(t *testing.T) {
	var panics atomic.Int64
	g := New(t.Context(), func(any) { panics.Add(1) })
	g.Go(func() { panic("in a task") })
	var ended error
	g.Serve(func(turn func() error, done func(error)) { go done(turn()) }, func() error { panic("in a turn") }, func(err error) { ended = err })
	if g.Wait(); panics.Load() != 2 || !errors.Is(ended, ErrPanic) {
		t.Errorf("%d panics, and the connection ended with %v", panics.Load(), ended)
	}
}

type slowCloser struct{ aborted *atomic.Int64 }

func (slowCloser) Close()   { time.Sleep(time.Second) }
func (c slowCloser) Abort() { c.aborted.Add(1) }

func TestOnlySoManyConnectionsWaitToClose(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		g, c := New(t.Context(), nil), slowCloser{new(atomic.Int64)}
		g.closing.Store(maxClosing - 2)
		for range 5 {
			g.Go(func() { g.Close(c) })
			synctest.Wait()
		}
		g.Wait()
		if g.Close(c); c.aborted.Load() != 3 {
			t.Errorf("%d were aborted", c.aborted.Load())
		}
	})
}

func TestBackoffDoublesUntilSomethingLasts(t *testing.T) {
	var b Backoff
	for i, most := range []int{500, 1000, 2000, 4000, 8000, 15000, 15000} {
		if wait, most := b.Next(time.Second), time.Duration(most)*time.Millisecond; wait < most/2 || wait > most {
			t.Errorf("wait %d is %v", i, wait)
		}
	}
	if wait := b.Next(SteadyAfter); wait > 500*time.Millisecond {
		t.Errorf("after a recovery the wait is %v", wait)
	}
}

func TestKeystrokesPassBulk(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		l := make(BulkLimit, 1)
		l.Enter(bulkSize)
		l.Enter(1)
		var entered atomic.Bool
		go func() {
			l.Enter(bulkSize)
			entered.Store(true)
		}()
		if synctest.Wait(); entered.Load() {
			t.Error("bulk did not wait")
		}
		l.Leave(bulkSize)
	})
}
