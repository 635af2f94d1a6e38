package logqueue

import (
	"fmt"
	"io"
	"math"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"
	"time"
)

// reader takes nothing before it opens, and fails when it has no room left.
type reader struct {
	open chan struct{}

	mu           sync.Mutex
	room, writes int
	text         strings.Builder
}

func (r *reader) Write(p []byte) (n int, err error) {
	<-r.open
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(p) > r.room {
		p, err = p[:r.room], syscall.ENOSPC
	}
	r.room -= len(p)
	r.writes++
	r.text.Write(p)
	return len(p), err
}

func newQueue() (*Queue, *reader) {
	r := &reader{open: make(chan struct{}), room: math.MaxInt}
	return New(r, func(n uint64) []byte { return fmt.Appendf(nil, "dropped %d\n", n) }), r
}

// record is as long as a call record with every field.
func record(n int) string { return fmt.Sprintf("%0499d\n", n) }

func TestPausedReaderLosesNothingAtTheFullCallRate(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const perSecond, records = 5000, 5 * 5000
		q, r := newQueue()
		time.AfterFunc(3*time.Second, func() { close(r.open) })
		var want strings.Builder
		for n := range records {
			_, _ = io.WriteString(io.MultiWriter(q, &want), record(n))
			time.Sleep(time.Second / perSecond)
		}
		q.Flush(time.Second)
		if q.Dropped() != 0 || r.text.String() != want.String() {
			t.Errorf("%d lines were dropped, and %d of %d bytes came", q.Dropped(), r.text.Len(), want.Len())
		}
		if r.writes > records/10 {
			t.Errorf("%d records took %d writes", records, r.writes)
		}
		if q.batches != nil || q.size != 0 || q.emptied != nil {
			t.Errorf("the idle queue holds %d bytes, or is still running", q.size)
		}
	})
}

func TestFullQueueDropsWholeLinesAndSaysSo(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const records = 20000
		q, r := newQueue()
		for n := range records {
			_, _ = io.WriteString(q, record(n))
		}
		began := time.Now()
		if q.Flush(time.Second); time.Since(began) != time.Second {
			t.Errorf("Flush took %v", time.Since(began))
		}
		close(r.open)
		q.Flush(time.Second)

		var want strings.Builder
		for n := range records - int(q.Dropped()) {
			want.WriteString(record(n))
		}
		before, after, said := strings.Cut(r.text.String(), fmt.Sprintf("dropped %d\n", q.Dropped()))
		if !said || len(before) > batchSize || before+after != want.String() || want.Len() > limit+len(record(0)) {
			t.Errorf("with %d dropped, got %d bytes, the notice (%v), and %d more", q.Dropped(), len(before), said, len(after))
		}
	})
}

func TestFailedWritesAreCounted(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		q, r := newQueue()
		close(r.open)
		log := func(room int, lines string) {
			r.room = room
			_, _ = io.WriteString(q, lines)
			q.Flush(time.Second)
		}
		log(6, "one\ntwo\nthree\n")
		log(0, "four\n")
		log(6, "five\n") // no room for the notice
		log(100, "six\n")
		log(100, "seven\n")
		if got, want := r.text.String(), "one\ntw\nfive\nsix\ndropped 3\nseven\n"; got != want || q.Dropped() != 3 {
			t.Errorf("got %q with %d dropped, want %q", got, q.Dropped(), want)
		}
	})
}
