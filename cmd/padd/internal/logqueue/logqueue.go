// Package logqueue stands between a log and its reader, so that a reader that
// is slow or gone costs only lines.
package logqueue

import (
	"bytes"
	"io"
	"sync"
	"time"
)

const (
	// limit holds four seconds of call records at 5,000 calls a second.
	limit = 8 << 20
	// batchSize is the most that one write takes, unless a line is longer.
	batchSize = 64 << 10
	// gatherTime follows a write that empties the queue. So a lone line goes out
	// at once, and a run of them shares a system call.
	gatherTime = 5 * time.Millisecond
	// noticeInterval keeps notices from crowding a log that stays too slow.
	noticeInterval = 10 * time.Second
)

var newline = []byte{'\n'}

// Queue is a writer that never waits. While it is empty it has no buffer and no
// goroutine. It is safe for concurrent use.
type Queue struct {
	out    io.Writer
	notice func(dropped uint64) []byte

	mu      sync.Mutex
	batches [][]byte
	size    int // of the batches, and the one being written
	dropped uint64
	emptied chan struct{} // nil unless run is running

	// Only run uses these.
	told    uint64 // how many of the dropped lines notices have counted
	toldAt  time.Time
	midLine bool // a failed write left part of a line
}

// New returns a queue for out. When out takes lines again after some were
// dropped, it is also sent the line that notice makes of their number.
func New(out io.Writer, notice func(dropped uint64) []byte) *Queue {
	return &Queue{out: out, notice: notice}
}

// Write queues whole lines, or drops them if the queue is full. It never fails.
func (q *Queue) Write(lines []byte) (int, error) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if q.size >= limit {
		q.dropped += count(lines)
		return len(lines), nil
	}
	q.size += len(lines)
	if last := len(q.batches) - 1; last >= 0 && len(q.batches[last])+len(lines) <= batchSize {
		q.batches[last] = append(q.batches[last], lines...)
	} else {
		q.batches = append(q.batches, bytes.Clone(lines))
	}
	if q.emptied == nil {
		q.emptied = make(chan struct{})
		go q.run()
	}
	return len(lines), nil
}

// Dropped counts the lines that found the queue full, or could not be written.
func (q *Queue) Dropped() uint64 {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.dropped
}

// Flush waits until the queue is empty, for no longer than patience.
func (q *Queue) Flush(patience time.Duration) {
	q.mu.Lock()
	emptied := q.emptied
	q.mu.Unlock()
	if emptied != nil {
		select {
		case <-emptied:
		case <-time.After(patience):
		}
	}
}

func (q *Queue) run() {
	for {
		batch, ok := q.next()
		if !ok {
			return
		}
		lost := q.send(batch)
		q.mu.Lock()
		q.size -= len(batch)
		q.dropped += lost
		dropped, empty := q.dropped, q.size == 0
		q.mu.Unlock()

		due := lost == 0 && dropped > q.told && (empty || time.Since(q.toldAt) >= noticeInterval)
		if due && q.send(q.notice(dropped-q.told)) == 0 {
			q.told, q.toldAt = dropped, time.Now()
		}
		if empty {
			time.Sleep(gatherTime)
		}
	}
}

// next takes the oldest batch. If there is none, run must end.
func (q *Queue) next() (batch []byte, ok bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.batches) == 0 {
		close(q.emptied)
		q.batches, q.emptied = nil, nil
		return nil, false
	}
	batch, q.batches[0] = q.batches[0], nil
	q.batches = q.batches[1:]
	return batch, true
}

// send returns how many of the lines were not written in full.
func (q *Queue) send(lines []byte) (lost uint64) {
	if q.midLine {
		if _, err := q.out.Write(newline); err != nil {
			return count(lines)
		}
	}
	n, _ := q.out.Write(lines)
	q.midLine = n > 0 && n < len(lines) && lines[n-1] != '\n'
	return count(lines[n:])
}

func count(lines []byte) uint64 { return uint64(bytes.Count(lines, newline)) }
