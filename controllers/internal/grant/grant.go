// Package grant decides which worker holds which line. It does no I/O and
// reads no clock.
//
// A line is in at most one worker's grant. It leaves that grant when the worker
// confirms that it has closed the line, when the worker is dead, or when the
// worker has been out of reach for longer than a frozen one would survive.
package grant

import (
	"time"

	"github.com/padpool/padpool/pad/config"
)

const (
	// Patience is how long a worker out of reach keeps its lines. It outlasts
	// the liveness probe, so that a frozen worker is dead before they move.
	Patience = 18 * time.Second
	// restartPatience replaces it for a worker known not to be running, which
	// has no line open and gets this long to start again.
	restartPatience = 3 * time.Second
)

// Ledger is what must outlive the operator.
type Ledger struct {
	config.Grants
	// RevokedAt holds the epoch of each worker's latest revocation. A report
	// from before it confirms nothing.
	RevokedAt map[config.WorkerID]int64
}

// Worker is what is known of a worker that is not dead.
type Worker struct {
	ID        config.WorkerID
	Name, Hop string
	// Terminating workers have been told to stop, though they may not know yet.
	Terminating bool
	// Stopped workers had a process that has ended, and may get a new one.
	Stopped   bool
	Reachable bool
	// Since is when Reachable last changed, or the worker was first seen.
	Since time.Time
	// Report is the last one received, however old.
	Report config.Report
}

// Leaving reports whether the worker has been told to stop, or is stopping.
func (w *Worker) Leaving() bool { return w.Terminating || w.Reachable && w.Report.Draining }

func (w *Worker) running() bool { return w.Reachable && w.Report.Snapshot != "" }

// Serving reports whether the worker is in reach, runs a snapshot and is staying.
func (w *Worker) Serving() bool { return w.running() && !w.Leaving() }

// Decision is the outcome of Plan.
type Decision struct {
	// Next has a higher epoch if anything changed. It has no force until it is
	// stored in place of the ledger it was made from.
	Next Ledger
	// Lost names the workers that lose their lines for being out of reach.
	Lost []string
	// Wait, if not zero, is when to plan again even if nothing happens.
	Wait time.Duration
}

// Plan takes one step towards an even spread of lines over workers. A worker
// in the ledger that is not among workers is dead.
func Plan(now time.Time, ledger Ledger, lines []config.LineID, workers []Worker) Decision {
	d := Decision{Next: ledger}
	contact, ok := contactSince(workers)
	if !ok {
		return d // the fault is more likely the operator's than every worker's
	}

	epoch := ledger.Epoch
	for i := range workers {
		epoch = max(epoch, workers[i].Report.Epoch)
	}
	// Workers that are ahead of the ledger show that it was deleted or restored
	// from a backup, and only they know who holds what.
	rebuild := epoch > ledger.Epoch

	p := newPlan(epoch+1, lines)
	held := make(map[config.WorkerID]config.Grant, len(ledger.Workers))
	for _, g := range ledger.Workers {
		held[g.Worker] = g
	}
	unsettled := false
	for i := range workers {
		w := &workers[i]
		g, known := held[w.ID]
		left := w.patienceLeft(now, contact)
		if !w.Reachable && left <= 0 {
			if len(g.Lines)+len(g.Revoked) > 0 {
				d.Lost = append(d.Lost, w.Name)
			}
			continue
		}
		if !w.running() && left > 0 {
			unsettled = true
			if d.Wait == 0 || left < d.Wait {
				d.Wait = left
			}
		}
		switch {
		case rebuild:
			p.add(w, reported(w), 0)
		case known || w.running():
			p.add(w, g, ledger.RevokedAt[w.ID])
		}
	}
	// The first grant waits for workers that are starting: pinned lines stay
	// where they land, and would all land on the quickest.
	if unsettled && (rebuild || ledger.Epoch == 0) {
		return Decision{Next: ledger, Wait: d.Wait}
	}

	p.settleRevocations()
	p.revokeUnneeded()
	p.grantFree()
	p.balance()
	if next := p.ledger(); rebuild || !sameGrants(next.Workers, ledger.Workers) {
		d.Next = next
	}
	return d
}

// contactSince returns the time since which some worker has been in reach.
func contactSince(workers []Worker) (since time.Time, ok bool) {
	for i := range workers {
		if w := &workers[i]; w.Reachable && (!ok || w.Since.Before(since)) {
			since, ok = w.Since, true
		}
	}
	return since, ok
}

// patienceLeft counts a worker's silence only while another was heard, so that
// an operator coming out of a partition does not blame those it reaches last.
func (w *Worker) patienceLeft(now, contact time.Time) time.Duration {
	if w.Stopped {
		return restartPatience - now.Sub(w.Since)
	}
	return Patience - min(now.Sub(w.Since), now.Sub(contact))
}

func reported(w *Worker) config.Grant {
	var g config.Grant
	for i := range w.Report.Lines {
		g.Lines = append(g.Lines, w.Report.Lines[i].ID)
	}
	return g
}
